"""A problem page's sidebar: the preset, the data, the method and its options."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from corrcore.running.family import Case
from corrcore.running.recipe import Recipe
from corrcore.ui.saved_runs import open_saved_run
from corrcore.ui.text import literal
from corrcore.ui.uploads.desk import Desk
from corrcore.ui.widgets import bound, option_widgets
from corrcore.ui.workspace import EXAMPLE, SAVED, UPLOAD, Workspace


def choose_preset(space: Workspace) -> None:
    presets = {preset.name: preset for preset in space.family.presets}
    current = space.preset()

    def load(name: str | None) -> None:
        if name:
            space.load(Recipe.of_preset(space.family, presets[name]))

    bound(
        partial(st.selectbox, index=None),
        "Preset",
        f"{space.family.name}.preset",
        current.name if current else None,
        load,
        options=list(presets),
        format_func=lambda name: presets[name].title,
        placeholder="Your own settings",
    )


def choose_data(space: Workspace, upload: Callable[[Desk], Case | None], preview: DeltaGenerator) -> None:
    """Leaves the chosen data in the workspace, or raises InputError."""
    bound(
        st.segmented_control,
        "Data",
        f"{space.family.name}.source",
        space.source,
        partial(setattr, space, "source"),
        options=(EXAMPLE, UPLOAD, SAVED),
        required=True,
        width="stretch",
    )
    if space.source == UPLOAD:
        space.use(upload(Desk(space.family.name, preview)))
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


def choose_method(space: Workspace) -> None:
    family, method = space.family, space.family.method(space.method)
    bound(
        st.selectbox,
        "Method",
        f"{family.name}.method",
        method.name,
        space.choose_method,
        options=[one.name for one in family.methods],
    )
    draw = partial(
        option_widgets,
        prefix=f"{family.name}.option.{method.name}",
        values=space.options[method.name],
        store=space.set_option,
        running=space.worker is not None,
    )
    declared = method.options.declared().values()
    draw(option for option in declared if not option.advanced)
    with st.expander("More options"):
        draw(option for option in declared if option.advanced)
    st.caption(literal(method.summary))
