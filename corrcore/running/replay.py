"""A bounded, evenly thinned store of a run's steps."""

from corrcore.running.steps import Step

MOST_FRAMES = 120
MOST_BYTES = 48 * 2**20


class Replay:
    """Keeps every `stride`-th step, and doubles the stride whenever the store is full."""

    def __init__(self, most_frames: int = MOST_FRAMES, most_bytes: int = MOST_BYTES) -> None:
        self._most_frames = most_frames
        self._most_bytes = most_bytes
        self._kept: list[Step] = []
        self._bytes = 0
        self._stride = 1

    def add(self, step: Step) -> None:
        if not self._most_frames or (step.iteration - 1) % self._stride:
            return
        self._kept.append(step)
        self._bytes += step.nbytes
        while len(self._kept) > 1 and (
            len(self._kept) >= self._most_frames or self._bytes > self._most_bytes
        ):
            self._kept = self._kept[::2]
            self._bytes = sum(kept.nbytes for kept in self._kept)
            self._stride *= 2

    def ending_with(self, last: Step) -> tuple[Step, ...]:
        return (*(step for step in self._kept if step.iteration < last.iteration), last)
