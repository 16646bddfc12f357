"""Widgets that show a value kept elsewhere, and the widget that each kind of option gets."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from corrcore.errors import InputError
from corrcore.running.family import Download
from corrcore.running.options import Option
from corrcore.running.recipe import AUTOMATIC, read_value
from corrcore.ui.text import literal

MOST_SLIDER_STOPS = 1000
_TABLE_ROW_PIXELS, _TABLE_BORDER_PIXELS = 35, 3


@dataclass
class _Shown:
    value: Any
    edition: int = 0


def bound(
    widget: Callable[..., Any], label: str, key: str, value: Any, store: Callable[[Any], None], **details: Any
) -> None:
    """Draw a widget that shows `value` and hands the user's changes to `store`.

    Streamlit forgets a widget that is not on the page, and presets and links set many at once, so the
    value lives outside the widget. It must not be pushed in through the session state: a browser that
    misses that one message, or has not had it yet, reports the default or the old value, and Streamlit
    takes that for the user's choice. So the value is the default, and when the program changes it the
    widget makes way for a new one, and late reports from the old one are ignored.
    """
    shown = st.session_state.setdefault("bound", {}).setdefault(key, _Shown(value))
    if shown.value != value:
        shown.value, shown.edition = value, shown.edition + 1
    edition = shown.edition
    own_key = f"{key}.{edition}" if edition else key

    def changed() -> None:
        # Streamlit keeps the callback of a widget that has gone, and calls it for any late report.
        if edition == shown.edition and (reported := st.session_state.get(own_key, value)) != shown.value:
            shown.value = reported
            store(reported)

    parameters = inspect.signature(widget).parameters
    if "index" in parameters:
        choices = list(details["options"])
        details["index"] = choices.index(value) if value in choices else None
    else:
        details["default" if "default" in parameters else "value"] = value
    widget(label, key=own_key, on_change=changed, **details)


def option_widget(
    option: Option, key: str, value: Any, store: Callable[[Any], None], disabled: bool = False
) -> None:
    draw = partial(bound, label=option.label, key=key, value=value, store=store, disabled=disabled)
    low, high = (option.kind(end) if math.isfinite(end) else None for end in (option.low, option.high))
    automatic = option.nullable
    spelt: dict[str, Any] = {  # these widgets cannot hold None
        "value": AUTOMATIC if value is None else value,
        "store": lambda choice: store(None if automatic and choice == AUTOMATIC else choice),
    }
    if option.kind is bool:
        draw(st.toggle)
    elif option.kind is str:
        draw(st.selectbox, **spelt, options=[AUTOMATIC] * automatic + list(option.choices))
    elif (low is None or high is None or _is_typed(option)) and automatic:
        # A number input can be emptied only if it starts empty.
        empty = "none" if option.name == "time_limit" else AUTOMATIC
        text = "" if value is None else f"{value:.10g}"
        draw(st.text_input, value=text, store=partial(_store_typed, option, store), placeholder=empty)
    elif low is None or high is None or _is_typed(option):
        draw(st.number_input, min_value=low, max_value=high, format="%g" if option.kind is float else "%d")
    elif option.log or automatic or low == high:
        stops = sorted(
            {*round_values(option), *(extra for extra in (option.default, value) if extra is not None)}
        )
        draw(
            st.select_slider,
            **spelt,
            options=[AUTOMATIC] * automatic + stops,
            format_func=lambda stop: stop if stop == AUTOMATIC else f"{stop:,.10g}",
        )
    else:
        draw(st.slider, min_value=low, max_value=high, step=_slider_step(option), format="%g")


def _store_typed(option: Option, store: Callable[[Any], None], text: str) -> None:
    try:
        store(read_value(option, text.strip() or AUTOMATIC))
    except InputError as error:
        st.toast(literal(str(error)), icon=":material/error:")


def option_widgets(
    options: Iterable[Option],
    prefix: str,
    values: Mapping[str, Any],
    store: Callable[[str, Any], None],
    running: bool = False,
) -> None:
    for option in options:
        if not option.python_only:
            locked = running and not option.live
            option_widget(
                option, f"{prefix}.{option.name}", values[option.name], partial(store, option.name), locked
            )


def round_values(option: Option) -> list[Any]:
    """The stops of an option's slider, both ends included."""
    if option.log and option.low > 0:
        decades = range(math.floor(math.log10(option.low)), math.ceil(math.log10(option.high)) + 1)
        stops = [float(f"{digit}e{decade}") for decade in decades for digit in (1, 1.5, 2, 3, 4, 5, 7)]
    else:
        step = _slider_step(option)
        stops = [
            round(count * step, 10) for count in range(int(option.low / step), int(option.high / step) + 1)
        ]
    inside = [stop for stop in stops if option.low < stop < option.high]
    return sorted({option.kind(stop) for stop in (option.low, *inside, option.high)})


def _is_typed(option: Option) -> bool:
    """Seeds and limits have too wide a range for a slider."""
    if option.log:
        return option.kind is int and option.advanced
    return option.high - option.low > MOST_SLIDER_STOPS


def _slider_step(option: Option) -> Any:
    step = 10.0 ** math.floor(math.log10((option.high - option.low) / 20 or 1))
    if option.kind is int:
        return int(step) if _is_typed(option) else 1
    return step


def show_table(table: pd.DataFrame, most_rows: int = 10, hide_index: bool = True, **looks: Any) -> Any:
    """With its height fixed, or the buttons below would jump from under the mouse when its script arrives."""
    height = _TABLE_ROW_PIXELS * (1 + min(max(len(table), 1), most_rows)) + _TABLE_BORDER_PIXELS
    return st.dataframe(table, height=height, hide_index=hide_index, **{"placeholder": "", **looks})


def download_button(item: Download, primary: bool = False, key: str | None = None) -> None:
    """The content is made when the button is pressed."""
    st.download_button(
        item.label,
        item.content,
        item.file_name,
        item.mime,
        key=key,
        on_click="ignore",
        icon=":material/download:",
        type="primary" if primary else "secondary",
    )
