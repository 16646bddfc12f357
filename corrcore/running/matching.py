"""The step and the result of problems whose answer is a matching, each match with a runner-up."""

from dataclasses import dataclass
from typing import TypeVar

from corrcore.arrays import Array
from corrcore.running.results import P, Result
from corrcore.running.steps import Step


@dataclass(frozen=True, kw_only=True, eq=False)
class MatchingStep(Step):
    """The last step always has all three, each in the shape of the matches."""

    confidence: Array | None = None
    runners_up: Array | None = None
    runner_up_confidence: Array | None = None


M = TypeVar("M", bound=MatchingStep, covariant=True)


class MatchingResult(Result[P, M]):
    @property
    def confidence(self) -> Array:
        """How likely each match is to be right, from 0 to 1. For a match of -1: that there is none."""
        assert self.step.confidence is not None
        return self.step.confidence

    @property
    def runners_up(self) -> Array:
        """For each match, the likeliest other partner, or -1."""
        assert self.step.runners_up is not None
        return self.step.runners_up

    @property
    def runner_up_confidence(self) -> Array:
        """How likely each runner-up is to be the right partner."""
        assert self.step.runner_up_confidence is not None
        return self.step.runner_up_confidence
