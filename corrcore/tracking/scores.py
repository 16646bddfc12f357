"""A detector's scores, on whatever scale, as probabilities."""

import numpy as np

from corrcore.arrays import Array

CONFIDENT, FAINT = 0.5, 0.1  # a confident box may start a track; a faint one may only continue it
FEW_CONFIDENT = 0.2  # of the boxes that are at least faint


def as_probabilities(scores: Array) -> tuple[Array, str]:
    """Also what the user should be told. At least one box is confident, and one with no score is trusted."""
    known = np.sort(scores[~np.isnan(scores)])
    if not len(known):
        return np.ones(len(scores)), ""
    span = f"The scores run from {known[0]:.3g} to {known[-1]:.3g}"
    unit = 1 if known[-1] <= 1 else 100
    on_scale = known[0] >= 0 and known[-1] <= unit
    if on_scale and known[-1] >= CONFIDENT * unit:
        note = f"{span}, and were read as per cent." if unit == 100 else ""
        if (share := np.mean(known[known >= FAINT * unit] >= CONFIDENT * unit)) < FEW_CONFIDENT:
            note = (
                f"{span}, but only {share:.0%} of the boxes reach the {CONFIDENT * unit:g} that it takes to "
                "start a track. If objects are missing, raise the scores or leave them out."
            )
        return np.nan_to_num(scores / unit, nan=1.0), note
    if on_scale:  # a modest detector, whose weakest object is still an object
        levels, meaning = [0.7, 0.8, 0.9, 1], "Every box may start a track, so drop any clutter first."
    else:
        levels, meaning = [0.3, CONFIDENT, 0.9, 1], "The lowest fifth of the boxes cannot start a track."
    ranks = np.searchsorted(known, scores, side="right") / len(known)
    note = f"{span}, so they are not probabilities, and only their order counts. {meaning}"
    strengths = np.where(np.isnan(scores), 1.0, np.interp(ranks, [0, 0.2, 0.5, 1], levels))
    return strengths, note if known[0] < known[-1] else ""
