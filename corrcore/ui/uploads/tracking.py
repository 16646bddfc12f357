"""The Tracking page's upload: detections, and ground truth if there is any."""

import pandas as pd
import streamlit as st

from corrcore.files.reading import Reading
from corrcore.files.sources import explained
from corrcore.running.family import Case
from corrcore.tracking import columns
from corrcore.tracking.motchallenge import truth_from
from corrcore.tracking.problem import Detections, check_truth
from corrcore.ui.uploads.form import UploadForm

Assigned = tuple[Reading[pd.DataFrame], columns.Roles]


def upload(form: UploadForm) -> Case | None:
    reading = form.records(
        "Detections",
        "detections",
        help="MOTChallenge text (frame, id, left, top, width, height, score), or a table with a header. "
        "Any ids are ignored, so a file of finished tracks can be tracked afresh.",
    )
    detections = reading and _assigned(form, reading, columns.DETECTION_ROLES, "Columns of the detections")
    reading = form.records(
        "Ground truth (optional)", "truth", help="The true tracks, in the same format. Only used for scoring."
    )
    if detections is None:
        return None
    if reading is None:
        return form.case(_case, detections, None, 0)
    truth = _assigned(form, reading, columns.TRACK_ROLES, "Columns of the ground truth")
    offset = st.number_input(
        "Add to the truth's frame numbers",
        value=0,
        step=1,
        help="For ground truth that covers a later part of the video but counts from 1.",
        **form.kept("offset"),
    )
    case = form.case(_case, detections, truth, offset)
    if case.truth.note:
        form.preview.text(case.truth.note)
    return case


def _assigned(
    form: UploadForm, reading: Reading[pd.DataFrame], roles: tuple[str, ...], title: str
) -> Assigned:
    likely = columns.likely_roles(reading.content, roles)
    box = st.selectbox(
        "Its boxes are given as",
        columns.BOX_FORMS,
        columns.BOX_FORMS.index(tuple(role for role in likely if role not in roles)),
        ", ".join,
        **form.kept(title, reading),
    )
    # Under another form of box, the same four columns are the likeliest.
    guesses = dict(zip([*roles[:-2], *box, *roles[-2:]], likely.values(), strict=True))
    chosen = form.assign_columns(
        reading,
        {role.capitalize(): name for role, name in guesses.items()},
        optional=[role.capitalize() for role in columns.OPTIONAL],
        title=title,
    )
    return reading, {role: chosen.get(role.capitalize()) for role in guesses}


def _case(detections: Assigned, truth: Assigned | None, offset: int) -> Case:
    reading, roles = detections
    with explained(reading.name, reading.diagnostics):
        problem = Detections(reading.content, columns=roles)
    if truth is None:
        return Case(problem)
    reading, roles = truth
    with explained(reading.name, reading.diagnostics):
        answer = truth_from(reading.content, offset, roles)
    check_truth(problem, answer)
    return Case(problem, answer)
