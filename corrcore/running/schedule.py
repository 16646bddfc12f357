"""Values that decay during a run and follow their option when the user moves it."""


class Decaying:
    """A value that starts at its option's setting, and starts there again whenever that is changed."""

    def __init__(self, setting: float) -> None:
        self._setting = setting
        self.value = setting

    def follow(self, setting: float) -> bool:
        """Jump to `setting` if it has been changed, and say whether it has."""
        moved = setting != self._setting
        if moved:
            self._setting = self.value = setting
        return moved

    def decay(self, factor: float, floor: float) -> bool:
        """Fall by `factor`, not below `floor`, and say whether there was still room to fall."""
        lower = min(self.value, max(floor, self.value * factor))
        fell, self.value = lower < self.value, lower
        return fell


class Plateau:
    """Tells when an objective has stopped improving."""

    def __init__(self, gain: float = 1e-3) -> None:
        self._gain = gain
        self.restart()

    def restart(self) -> None:
        self._best: float | None = None
        self._waited = 0

    def reached(self, objective: float, patience: int) -> bool:
        """Whether `patience` steps have passed without a relative improvement of `gain`."""
        if self._best is None or objective < self._best - self._gain * abs(self._best):
            self._best, self._waited = objective, 0
        else:
            self._waited += 1
        return self._waited >= patience
