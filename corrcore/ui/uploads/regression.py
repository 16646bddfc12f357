"""The Regression page's upload: one table, or the targets and the features in a file each."""

from collections.abc import Hashable
from typing import Any

import pandas as pd
import streamlit as st

from corrcore.files.reading import Reading
from corrcore.regression import layouts
from corrcore.regression.examples.shuffling import shuffled_case
from corrcore.running.family import Case
from corrcore.ui.uploads.form import UploadForm

MODELS = {"linear": "Linear", "sines": "Sum of sines"}


def upload(form: UploadForm) -> Case | None:
    main = form.records("Table with the targets", "targets", help="It may hold the features too.")
    if main is None:
        return None
    second = form.records("Features, if they have a file of their own", "features")
    source = second or main

    def kept(name: str, *choices_above: object) -> dict[str, Any]:
        return form.kept(name, main, source, *choices_above)

    likely = layouts.measurements(main.content, list(main.diagnostics.not_data))
    targets = st.multiselect("Predict", _numbers(main), layouts.likely_targets(likely), **kept("predicted"))
    with st.expander("Columns and model"):
        gates: list[Hashable] = [None, *(name for name in main.content if name not in targets)]
        gate = st.selectbox(
            "Gate that rows stay inside",
            gates,
            format_func=lambda name: "(none)" if name is None else str(name),
            **kept("gate", targets),
        )
        unused = [name for name in _numbers(main) if name not in (*targets, gate)]
        beside = [name for name in likely if name in unused] if second else []
        known = st.multiselect("Known: lined up with the targets", unused, beside, **kept("known", unused))
        offered = [
            name for name in _numbers(source) if name != gate and (second or name not in targets + known)
        ]
        usual = [name for name in offered if name not in source.diagnostics.not_data]
        features = st.multiselect("Shuffled features", offered, usual, **kept("shuffled", offered))
        model = st.selectbox("Model", list(MODELS), format_func=MODELS.__getitem__, **kept("model"))
        intercept = st.checkbox("Fit an intercept", True, **kept("intercept"))
    share = None
    if form.wants_shuffle():
        share = st.slider("Share of rows to shuffle", 0.0, 1.0, 0.5, 0.05, **kept("share"))
    roles = layouts.Roles(targets, features, known, gate)
    _state_roles(form, roles, main, source)
    return form.case(_case, main, second, roles, intercept, model, share)


def _numbers(file: Reading[pd.DataFrame]) -> list[Hashable]:
    return layouts.measurements(file.content, [])


def _case(
    main: Reading[pd.DataFrame],
    second: Reading[pd.DataFrame] | None,
    roles: layouts.Roles,
    intercept: bool,
    model: str,
    share: float | None,
) -> Case:
    def table(file: Reading[pd.DataFrame]) -> pd.DataFrame:
        return layouts.labelled(file.content, list(file.diagnostics.not_data))

    problem = layouts.problem_from(table(main), table(second) if second else None, roles, intercept, model)
    return Case(problem) if share is None else shuffled_case(problem, share, seed=0)


def _state_roles(form: UploadForm, roles: layouts.Roles, *files: Reading[pd.DataFrame]) -> None:
    used = {*roles.targets, *roles.features, *roles.known, roles.gate}
    left_out = dict.fromkeys(name for file in files for name in file.content if name not in used)
    lists = {
        "Predicted": roles.targets,
        "Shuffled": roles.features,
        "Known": roles.known,
        "Not used": left_out,
    }
    form.preview.text(
        "\n".join(f"{role}: {'; '.join(map(str, names))}" for role, names in lists.items() if names)
    )
