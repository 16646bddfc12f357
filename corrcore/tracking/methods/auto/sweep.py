"""One sweep through the video, which cuts every track before each frame and ties the ends up afresh.

A head is the part of a track before the cut, and a tail the part after it. Each pairing is judged by the
whole of both, so one assignment problem follows objects, mends swaps and bridges gaps. With no links yet,
each tail is a single box and this is an ordinary online tracker. The idea is that of Collins,
"Multitarget data association with higher-order motion models", 2012.
"""

from collections.abc import Iterator

import numpy as np

from corrcore.arrays import Array
from corrcore.tracking.core.pairing import best_pairs
from corrcore.tracking.core.tracker import FAINT_GAP, Chains
from corrcore.tracking.core.tracks import following
from corrcore.tracking.methods.auto.kalman import Kalman, filtered, in_parts
from corrcore.tracking.methods.auto.noise import Noise, boxes_at, units
from corrcore.tracking.problem import Detections
from corrcore.tracking.scores import FAINT

PAIRS_PER_STEP, FRAME_AS_PAIRS = 100_000, 400  # the work between two pauses
PATIENCE_PER_BOX = 4  # frames unseen; a short piece of track may be clutter, so it bridges less
GAP_POWER = 1.7  # gaps get rarer by this power of their length
FAINT_COST, CLASS_COST = 5.0, 5.0  # in nats, as all gains are
LEAST_ROOM, USUAL_ROOM = 20, 400  # the area of a scene, in boxes
FIRST_BONUS = 3.0  # until the noise has been measured, too many links do less harm than too few
KEPT = 1e3  # the gain of a link that is not to be cut
TEMPERATURE = 2.0  # for the confidence: the model is never quite right


class Relinking:
    """Iterate over it to the end, and `previous` holds the new links.

    A `final` sweep keeps the links that there are, and lets faint boxes lengthen the tracks. Any other uses
    only confident boxes, and notes how sure each link is.
    """

    def __init__(
        self,
        problem: Detections,
        points: Array,
        noise: Noise,
        previous: Array,
        longest_gap: int,
        *,
        backwards: bool = False,
        final: bool = False,
    ) -> None:
        self.problem, self.longest_gap, self.backwards, self.final = problem, longest_gap, backwards, final
        sign = -1 if backwards else 1
        self.times, self.clock = sign * problem.times, sign * problem.clock
        self.successors = previous if backwards else following(previous)
        self.is_first = following(self.successors) < 0
        self.usable = problem.strengths >= FAINT if final else problem.confident
        self.heads, self.tails = Kalman(points, noise), filtered(points, noise, self.clock, self.successors)
        # The cost of calling a tail a new object. The more room, the less likely it is to appear just here.
        room = np.prod(np.ptp(problem.scene, axis=0)) / units(points)[:, 0] ** 2
        self.new_cost = (
            np.log(np.maximum(room, LEAST_ROOM) / USUAL_ROOM) / 2 - FAINT_COST * ~problem.confident
        )
        self.new_cost += FIRST_BONUS * (not noise.measured)
        for rows in in_parts(np.flatnonzero(self.usable)):
            self.tails.states.put(rows, evidence := self.tails.as_evidence(self.tails.states.take(rows)))
            self.new_cost[rows] += self.tails.surprise_as_new(evidence)
        self.links, self.expected = np.full(len(points), -1), np.zeros_like(points)
        # By the detection that a link leads to: its chance, and the likeliest other detection with its own.
        self.confidence, self.rival_confidence = np.zeros((2, len(points)))
        self.rivals = np.full(len(points), -1)

    def __iter__(self) -> Iterator[None]:
        starts = np.flatnonzero(self.is_first & (self.successors >= 0))
        starts = starts[np.argsort(self.times[starts], kind="stable")]
        start_times, announced, work = self.times[starts], 0, 0
        heads = coming = np.empty(0, int)
        for place in range(len(self.problem.frame_numbers))[:: -1 if self.backwards else 1]:
            boxes = self.problem.rows_at(place)
            now, boxes = self.times[boxes[0]], boxes[self.usable[boxes]]
            unseen = now - self.times[heads] - 1
            heads = heads[(unseen <= self._patience(self.heads.lengths[heads])) | self._is_tied(heads)]
            reached = np.searchsorted(start_times, now + self.longest_gap, "right")
            coming, announced = np.concatenate([coming, starts[announced:reached]]), reached
            coming = coming[self.times[coming] > now]
            if not len(boxes):
                continue
            rows, columns = self._tie(heads, boxes, coming)
            heads[rows] = boxes[columns]
            begins = self.problem.confident[boxes] | (self.successors[boxes] >= 0)
            begins[columns] = False
            heads, onwards = np.concatenate([heads, boxes[begins]]), self.successors[boxes]
            coming = np.concatenate([coming, onwards[onwards >= 0]])
            if (work := work + FRAME_AS_PAIRS + len(heads) * len(boxes) // 10) >= PAIRS_PER_STEP:
                work = 0
                yield

    @property
    def previous(self) -> Array:
        return following(self.links) if self.backwards else self.links

    def miss(self) -> float:
        """How far the predicted boxes were from the detections, as the other methods measure it."""
        linked, predicted = self.links >= 0, np.zeros_like(self.expected)
        predicted[linked] = boxes_at(self.expected[linked])
        predicted[:, :2] += self.problem.centred[:, :2] - boxes_at(self.heads.points)[:, :2]
        return Chains(self.links, predicted, len(self.problem.frame_numbers)).miss(self.problem)

    def _tie(self, heads: Array, boxes: Array, coming: Array) -> tuple[Array, Array]:
        """Pair heads with tails. Only pairs that reach this frame are settled; later ones just compete."""
        tails = np.concatenate([boxes, coming])
        rows, columns = np.nonzero(self._may_link(heads, tails))
        ends, starts = heads[rows], tails[columns]
        expected = self.heads.predict(ends, self.clock[starts] - self.clock[ends])
        listed = self.new_cost[starts] - expected.way_to(self.tails.states.take(starts)).surprise()
        listed -= GAP_POWER * np.log(self.times[starts] - self.times[ends])
        if self.problem.classes is not None:
            listed -= CLASS_COST * (self.problem.classes.codes[ends] != self.problem.classes.codes[starts])
        gains, pair = np.full((len(heads), len(tails)), -np.inf), np.zeros((len(heads), len(tails)), int)
        gains[rows, columns], pair[rows, columns] = listed + KEPT * self._is_tied(ends), np.arange(len(rows))
        rows, columns = best_pairs(gains)
        here = columns < len(boxes)
        if not self.backwards and here.any():
            self._note_doubt(gains, rows, columns, here, tails)
        rows, columns = rows[here], columns[here]
        expected, found = expected.take(pair[rows, columns]), boxes[columns]
        self.heads.extend(heads[rows], expected, found)
        self.links[found], self.expected[found] = heads[rows], expected.means[..., 0]
        return rows, columns

    def _may_link(self, heads: Array, tails: Array) -> Array:
        """A quick test that rules out most pairs."""
        gaps, (means, spread) = self.times[tails] - self.times[heads, None], self.heads.states.take(heads)
        if self.final:
            allowed = (gaps <= min(FAINT_GAP, self.longest_gap + 1)) & self.is_first[tails]
            allowed &= (self.successors[heads, None] < 0) & (self.heads.lengths[heads, None] > 2)
        else:
            allowed = gaps - 1 <= self._patience(
                np.minimum(self.heads.lengths[heads, None], self.tails.lengths[tails])
            )
        points, size = self.heads.points[tails], units(means[..., 0])[:, :1]
        allowed &= np.abs(means[:, 3, :1] - points[:, 3]) < np.log(2)
        for axis in (0, 1):
            off = (points[:, axis] - means[:, axis, :1]) / size - gaps * means[:, axis, 1:2]
            vague = gaps * np.sqrt(spread[:, axis, 1, 1:2] + self.heads.noise.turning[axis] * gaps / 3)
            allowed &= (
                np.abs(off)
                < 1
                + 4 * np.sqrt(self.heads.noise.wander[axis] * gaps)
                + (4 if self.heads.noise.measured else 16) * vague
            )
        if self.final:
            allowed |= self.successors[heads, None] == tails
        return allowed

    def _patience(self, lengths: Array) -> Array:
        return np.minimum(self.longest_gap, PATIENCE_PER_BOX * lengths)

    def _is_tied(self, heads: Array) -> Array:
        return (self.successors[heads] >= 0) & self.final

    def _note_doubt(self, gains: Array, rows: Array, columns: Array, here: Array, tails: Array) -> None:
        """Weigh each link against cutting it, and against trading its tail for any other."""
        held = np.zeros(len(tails))  # by tail: the gain of its link, and that link's head
        held[columns], holders = gains[rows, columns], np.full(len(tails), -1)
        holders[columns] = rows
        idle = np.delete(gains, rows, axis=0)
        rows, columns = rows[here], columns[here]
        in_return = np.where(holders >= 0, gains[holders][:, columns].T, 0)
        traded = np.maximum(gains[rows], 0) + np.maximum(in_return, 0) - held
        traded[(gains[rows] <= 0) & (in_return <= 0)] = -np.inf
        traded[np.arange(len(rows)), columns] = -np.inf
        odds = np.exp((traded - held[columns, None]) / TEMPERATURE)
        taken = np.exp((idle[:, columns] - held[columns]) / TEMPERATURE).sum(axis=0)
        total = 1 + np.exp(-held[columns] / TEMPERATURE) + odds.sum(axis=1) + taken
        found, odds = tails[columns], odds * (gains[rows] > 0)
        self.confidence[found], self.rival_confidence[found] = 1 / total, odds.max(axis=1) / total
        self.rivals[found] = np.where(odds.any(axis=1), tails[odds.argmax(axis=1)], -1)
