"""Choosing what a sweep or a race varies, and over which values."""

from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import streamlit as st

from corrcore.drawing.sweeps import SweptAxis
from corrcore.running.options import Option
from corrcore.ui.widgets import round_values

_NOT_AXES = ("seed", "data_seed", "time_limit")


def variable(options: Mapping[str, Option]) -> dict[str, Option]:
    """The options that can be varied, the main ones first."""
    usable = [
        option for option in options.values() if not option.python_only and option.name not in _NOT_AXES
    ]
    usable.sort(key=lambda option: (option.advanced, not (option.symbol or option.name == "noise")))
    return {option.name: option for option in usable}


def fixed_options(current: Mapping[str, Any], varied: Container[str]) -> dict[str, Any]:
    """What the runs have in common. A recipe brings its own values, so where it varies, that is little."""
    if "recipe" in varied:
        return {name: current[name] for name in ("seed", "time_limit")}
    return dict(current)


def choose_axis(
    label: str,
    key: str,
    options: Mapping[str, Option],
    current: Mapping[str, Any],
    points: int,
    most_points: int,
    optional: bool = False,
    chosen: bool = False,
) -> SweptAxis | None:
    """An `optional` axis opens on nothing or, if `chosen`, on the first of the options."""
    name = st.selectbox(
        label,
        [None, *options] if optional else list(options),
        index=int(optional and chosen),
        key=key,
        format_func=lambda name: "Nothing" if name is None else options[name].label,
        persist_state="session",
    )
    if name is None:
        return None
    option = options[name]
    if option.kind in (str, bool):
        return SweptAxis(name, option.label, (option.choices or (False, True))[:most_points])
    stops = round_values(option)
    low, high = st.select_slider(
        "From and to",
        stops,
        _usual_range(option, stops, current[name]),
        key=f"{key}.{name}.range",
        format_func=lambda stop: f"{stop:,.10g}",
        persist_state="session",
    )
    count = st.slider("Values", 2, most_points, points, key=f"{key}.points", persist_state="session")
    return SweptAxis(name, option.label, spaced(option, low, high, count), option.log and low > 0)


def spaced(option: Option, low: float, high: float, count: int) -> list[Any]:
    """Evenly spaced on the option's own scale, and rounded so that they read well in a link."""
    values = (np.geomspace if option.log and low > 0 else np.linspace)(low, high, count)
    rounded = [round(value) if option.kind is int else float(f"{value:.3g}") for value in values.tolist()]
    return sorted({option.kind(min(max(value, low), high)) for value in rounded})


def _usual_range(option: Option, stops: list[Any], value: Any) -> tuple[Any, Any]:
    if option.usual and value is not None:
        low, high = min(option.usual[0], value), max(option.usual[1], value)
        below, above = [stop for stop in stops if stop <= low], [stop for stop in stops if stop >= high]
        return max(below, default=stops[0]), min(above, default=stops[-1])
    if value is None or not option.log:
        return stops[0], stops[-1]
    reach = 4 if option.kind is int else 10  # whole numbers are sizes, and ten times those takes long
    near = [stop for stop in stops if value / reach <= stop <= value * reach]
    return (near[0], near[-1]) if len(near) > 1 else (stops[0], stops[-1])
