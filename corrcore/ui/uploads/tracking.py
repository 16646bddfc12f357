"""The Tracking page's upload: detections, and ground truth if there is any."""

from collections.abc import Callable
from typing import TypeVar

import pandas as pd
import streamlit as st

from corrcore.errors import InputError
from corrcore.files.reading import Reading
from corrcore.running.family import Case
from corrcore.tracking.motchallenge import detections_from, truth_from
from corrcore.ui.uploads.form import UploadForm

Converted = TypeVar("Converted")


def upload(form: UploadForm) -> Case | None:
    detections = form.records(
        "Detections",
        "detections",
        help="MOTChallenge text (frame, id, left, top, width, height, score), or a table with those "
        "headings. Any ids are ignored, so a file of finished tracks can be tracked afresh.",
    )
    truth = form.records(
        "Ground truth (optional)", "truth", help="The true tracks, in the same format. Only used for scoring."
    )
    if detections is None:
        return None
    offset = 0
    if truth is not None:
        offset = st.number_input(
            "Add to the truth's frame numbers",
            value=0,
            step=1,
            help="For ground truth that covers a later part of the video but counts from 1.",
            key=form.key("offset"),
            persist_state="session",
        )
    return form.case(_case, detections, truth, offset)


def _case(detections: Reading[pd.DataFrame], truth: Reading[pd.DataFrame] | None, offset: int) -> Case:
    problem = _converted(detections, detections_from)
    if truth is None:
        return Case(problem)
    answer = _converted(truth, lambda records: truth_from(records, offset))
    first, last = answer.tracks[:, 0].min(), answer.tracks[:, 0].max()
    if last < problem.frames[0] or first > problem.frames[-1]:
        raise InputError(
            f"The ground truth covers frames {first:.0f} to {last:.0f}, but the detections cover "
            f"{problem.frames[0]} to {problem.frames[-1]}."
        )
    return Case(problem, answer)


def _converted(reading: Reading[pd.DataFrame], convert: Callable[[pd.DataFrame], Converted]) -> Converted:
    try:
        return convert(reading.content)
    except InputError as error:
        raise InputError(f"{reading.name}: {error}") from error
