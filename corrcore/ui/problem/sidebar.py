"""A problem page's sidebar: the preset, the data, the method and its options."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from corrcore.running.family import Case, Method
from corrcore.running.options import Option
from corrcore.running.recipe import Recipe
from corrcore.ui.catalogue import PROBLEMS
from corrcore.ui.problem.saved_runs import open_saved_run
from corrcore.ui.state.visitors import visitor
from corrcore.ui.state.workspace import EXAMPLE, SAVED, UPLOAD, Workspace, workspace
from corrcore.ui.text import literal
from corrcore.ui.uploads.form import UploadForm
from corrcore.ui.widgets import bound, option_widgets

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator


def choose_preset(space: Workspace) -> None:
    presets = {preset.name: preset for preset in space.family.presets}
    current = space.preset()

    def load(name: str | None) -> None:
        if name:
            space.load(Recipe.of_preset(space.family, presets[name]))

    bound(
        st.selectbox,
        "Preset",
        f"{space.family.name}.preset",
        current.name if current else None,
        load,
        options=list(presets),
        format_func=lambda name: presets[name].title,
        placeholder="Your own settings",
    )


def choose_data(
    space: Workspace, upload: Callable[[UploadForm], Case | None], preview: "DeltaGenerator"
) -> None:
    """Leaves the chosen data in the workspace, or raises InputError."""
    _choose_source(space, [EXAMPLE, UPLOAD, SAVED])
    if space.source == UPLOAD:
        st.caption("Uploads stay out of the page's link.")
        space.use_own(upload(UploadForm(space.family.name, preview)))
    elif space.source == SAVED:
        open_saved_run(space)
    else:
        choose_example(space)


def choose_example(space: Workspace) -> None:
    family = space.family
    bound(
        st.selectbox,
        "Example",
        f"{family.name}.example",
        space.example,
        partial(setattr, space, "example"),
        options=[example.name for example in family.examples],
        format_func=lambda name: family.example(name).title,
        label_visibility="collapsed",
    )
    example, values = family.example(space.example), space.settings[space.example]
    with st.expander("Change the data"):
        st.caption(example.summary)
        option_widgets(
            example.settings.declared().values(),
            f"{family.name}.data.{example.name}",
            values,
            values.__setitem__,
        )
    space.use_example()


def choose_problem_and_data(page: str) -> Workspace:
    """For the pages that serve every problem: its example, or what was uploaded on its own page."""
    name = visitor().problem
    bound(
        st.selectbox,
        "Problem",
        f"{page}.problem",
        name,
        partial(setattr, visitor(), "problem"),
        options=list(PROBLEMS),
        format_func=lambda key: PROBLEMS[key].title,
    )
    space = workspace(name)
    sources = [EXAMPLE, *(source for source, case in space.own_data.items() if case is not None)]
    if space.source not in sources:
        space.source = EXAMPLE
    if len(sources) > 1:
        _choose_source(space, sources)
    if space.source == EXAMPLE:
        choose_example(space)
    else:
        space.use(space.own_data[space.source])
    return space


def _choose_source(space: Workspace, sources: list[str]) -> None:
    bound(
        st.segmented_control,
        "Data",
        f"{space.family.name}.source",
        space.source,
        space.choose_source,
        options=sources,
        required=True,
        width="stretch",
    )


def choose_method(space: Workspace) -> None:
    choose_method_name(space)
    method = space.family.method(space.method)
    if method.departure:
        _departure(space, method)
    declared = method.options.declared().values()
    method_options(space, [option for option in declared if not option.advanced])
    with st.expander("More options"):
        method_options(space, [option for option in declared if option.advanced])
    st.caption(literal(method.summary))


def _departure(space: Workspace, method: Method) -> None:
    """Say how the method departs from its paper, and offer the other form."""
    current = space.options[method.name]
    published = bool(method.published) and all(
        current[name] == value for name, value in method.published.items()
    )
    st.caption("This is the published form." if published else literal(method.departure))
    if method.published:
        defaults = method.options().values()
        other = {name: defaults[name] if published else value for name, value in method.published.items()}
        st.button(
            "Use corrcore's form" if published else "Use the published form",
            icon=":material/menu_book:",
            on_click=space.load,
            args=(Recipe(None, method.name, options=other),),
        )


def choose_method_name(space: Workspace) -> None:
    names = [method.name for method in space.family.methods]
    bound(
        st.selectbox,
        "Method",
        f"{space.family.name}.method",
        space.method,
        space.choose_method,
        options=names,
    )


def method_options(space: Workspace, options: list[Option]) -> None:
    prefix = f"{space.family.name}.option.{space.method}"
    option_widgets(options, prefix, space.options[space.method], space.set_option, space.worker is not None)
