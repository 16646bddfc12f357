"""Taking a finished run away: to Compare, or as a link, a saved run, code, a report or an animation."""

from functools import partial

import streamlit as st

from corrcore.exporting.animation import to_gif
from corrcore.exporting.html_report import to_html
from corrcore.exporting.saved_run import SUFFIX, run_bytes
from corrcore.exporting.scripts import to_notebook, to_script
from corrcore.running.family import Download
from corrcore.ui.catalogue import PROBLEMS
from corrcore.ui.state.kept_runs import is_kept, keep
from corrcore.ui.state.workspace import Workspace
from corrcore.ui.widgets import download_button


def keep_and_share(space: Workspace) -> None:
    result, recipe = space.result, space.recipe_of(space.result)
    name, origin = (
        f"{PROBLEMS[space.family.name].route}_{result.method.replace('-', '_')}",
        (None if recipe.pins else recipe.example, recipe.settings),  # pins travel with the data
    )
    exports = [
        Download("Saved run", name + SUFFIX, "application/zip", partial(run_bytes, result)),
        Download("Python script", f"{name}.py", "text/x-python", lambda: to_script(result, *origin).encode()),
        Download(
            "Notebook", f"{name}.ipynb", "application/json", lambda: to_notebook(result, *origin).encode()
        ),
        Download("HTML report", f"{name}.html", "text/html", lambda: to_html(result).encode()),
        Download("Animated GIF", f"{name}.gif", "image/gif", lambda: to_gif(result)),
    ]
    with st.container(horizontal=True, gap="xsmall"):
        kept = is_kept(result)
        label = "Kept for Compare" if kept else "Keep for Compare"
        st.button(label, icon=":material/bookmark:", on_click=keep, args=(result,), disabled=kept)
        for export in exports:
            download_button(export)
    if recipe.example:
        st.caption(
            "The page's address holds the example, method, options and seed: copy it to share this run."
        )
    else:
        st.caption("Your own data is not in the page's address. To share this run, send the saved run.")
