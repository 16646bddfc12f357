"""Which options a search varies, and over which values."""

from collections.abc import Mapping
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from corrcore.running.options import Option


def searched(declared: Mapping[str, Option]) -> dict[str, Option]:
    """The options that a search varies: a method's main numbers, and any that declares a usual range."""
    return {
        name: one
        for name, one in declared.items()
        if one.usual or (one.kind in (int, float) and not one.advanced)
    }


def distribution(option: Option, value: Any) -> BaseDistribution:
    """The values worth trying, for an option that starts at `value`."""
    if option.kind is bool:
        return CategoricalDistribution((False, True))
    usual = option.usual
    low, high = usual or (option.low, option.high)
    if usual and value not in (None, option.default):
        low, high = min(low, value), max(high, value)
    elif not usual and option.log and value:
        low, high = max(low, value / 10), min(high, value * 10)
    kind = IntDistribution if option.kind is int else FloatDistribution
    return kind(option.kind(low), option.kind(high), log=option.log and low > 0)


def rounded(option: Option, value: Any) -> Any:
    """Three digits, so that it reads well on a slider and in a link."""
    return float(min(max(float(f"{value:.3g}"), option.low), option.high)) if option.kind is float else value
