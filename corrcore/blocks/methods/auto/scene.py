"""The two point clouds as they are shown."""

from typing import Any, NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.rotations import nearest_rotation
from corrcore.blocks.clues.factors.search import Proposal
from corrcore.blocks.clues.factors.views import View

MOST_POINTS = 1200


class CloudPair(NamedTuple):
    place: int
    points: tuple[Array, Array]  # of block 0 and of block `place`, in the same coordinates
    rows: tuple[Array, Array]

    @classmethod
    def of_points(cls, place: int, first: Array, second: Array) -> "CloudPair":
        own, others = (np.arange(0, len(cloud), 1 + len(cloud) // MOST_POINTS) for cloud in (first, second))
        return cls(place, _padded(first[own], second[others]), (own, others))

    @classmethod
    def of_view(cls, view: View, place: int) -> "CloudPair":
        """The clouds as they were fitted, each along its own principal axes."""
        return cls(place, _padded(view.points(0), view.points(1)), view.rows)

    @classmethod
    def of_proposal(cls, proposal: Proposal, place: int) -> "CloudPair":
        """The second cloud turned as proposed, so that block 0's stands still."""
        view, turn = proposal.view, proposal.turns[1] @ proposal.turns[0].T
        return cls(place, _padded(view.points(0), view.points(1) @ turn), view.rows)

    def fitted_to(self, matches: Array) -> "CloudPair":
        """With the second cloud turned to lie as near as it can to its partners."""
        own, others = np.nonzero(matches[self.rows[0], None] == self.rows[1])
        first, second = self.points
        turn = nearest_rotation(second[others].T @ first[own] + 1e-6 * np.eye(first.shape[1]))
        return self._replace(points=(first, second @ turn))

    def fields(self) -> dict[str, Any]:
        clouds = tuple(points[:, :2].astype(np.float32) for points in self.points)
        return {"clouds": clouds, "cloud_rows": self.rows, "cloud_block": self.place}


def _padded(first: Array, second: Array) -> tuple[Array, Array]:
    size = max(2, first.shape[1], second.shape[1])
    return first @ np.eye(first.shape[1], size), second @ np.eye(second.shape[1], size)
