"""The two point clouds as they are shown, and the frames in which one turns into the other."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import schur
from scipy.spatial.distance import cdist

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.rotations import nearest_rotation
from corrcore.blocks.clues.factors.search import Proposal
from corrcore.blocks.clues.factors.views import View


class Scene(NamedTuple):
    place: int
    points: tuple[Array, Array]  # of block 0 and of block `place`, in the same coordinates
    rows: tuple[Array, Array]

    @classmethod
    def of(cls, view: View, place: int) -> "Scene":
        """The clouds as they were fitted, each along its own principal axes."""
        size = max(2, *(cloud.points.shape[1] for cloud in view.clouds))
        first, second = (view.points(side) @ np.eye(view.points(side).shape[1], size) for side in (0, 1))
        return cls(place, (first, second), view.rows)

    @property
    def gap(self) -> float:
        """The mean distance from a point of the smaller cloud to the nearest point of the other."""
        distances = cdist(*sorted(self.points, key=len))
        return float(distances.min(axis=1).mean())

    def fitted_to(self, matches: Array) -> "Scene":
        """With the second cloud turned to lie as near as it can to its partners."""
        own, others = np.nonzero(matches[self.rows[0], None] == self.rows[1])
        first, second = self.points
        turn = nearest_rotation(second[others].T @ first[own] + 1e-6 * np.eye(first.shape[1]))
        return self._replace(points=(first, second @ turn))

    def fields(self) -> dict[str, Any]:
        clouds = tuple(points[:, :2].astype(np.float32) for points in self.points)
        return {"objective": self.gap, "clouds": clouds, "cloud_rows": self.rows, "cloud_block": self.place}


def turning(proposal: Proposal, place: int, frames: int) -> Iterator[Scene]:
    """The second cloud on the shortest way from where it was fitted to where the proposal puts it."""
    scene = Scene.of(proposal.view, place)
    size = scene.points[0].shape[1]
    turn = proposal.turns[1] @ proposal.turns[0].T
    left, _, right = np.linalg.svd(np.eye(size, len(turn)) @ turn @ np.eye(turn.shape[1], size))
    # Every rotation is a set of turns in separate planes; a mirror image shrinks through zero instead.
    form, axes = schur(left @ right)
    planes = np.flatnonzero(np.abs(np.diag(form, -1)) > 1e-9)
    angles = np.arctan2(form[planes + 1, planes], form[planes, planes])
    for share in (1 - np.cos(np.linspace(0, np.pi, frames + 1)[1:])) / 2:
        part = np.diag(1 + share * (np.diag(form) - 1))
        part[planes, planes] = part[planes + 1, planes + 1] = np.cos(share * angles)
        part[planes + 1, planes], part[planes, planes + 1] = np.sin(share * angles), -np.sin(share * angles)
        yield scene._replace(points=(scene.points[0], scene.points[1] @ axes @ part @ axes.T))
