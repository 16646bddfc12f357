"""How a file was read, with a control to override each thing that was detected."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from scipy import sparse

from corrcore.files.images import png_bytes, scale_down
from corrcore.files.reading import Diagnostics
from corrcore.files.text.decoding import ENCODINGS
from corrcore.files.text.separators import SEPARATORS
from corrcore.phrases import counted
from corrcore.ui.text import code_span, literal
from corrcore.ui.uploads.store import HeldFile
from corrcore.ui.widgets import show_table

_MARKS = {".": "point (1.5)", ",": "comma (1,5)"}
_SHOWN_ROWS, _SHOWN_COLUMNS, _OFFERED_COLUMNS, _THUMBNAIL = 5, 30, 500, 160
# Overrides that name columns, and so lose their meaning when the file is cut into columns afresh.
_COLUMN_CHOICES = ("labels", "keep", "text", "drop")


def summary(file: HeldFile) -> str:
    """The size of what was read, in a few words."""
    if file.reading is None:
        return "not read"
    content = file.reading.content
    rows, columns = content.shape[:2]
    missing = f", {file.diagnostics.missing:,} missing" if file.diagnostics.missing else ""
    if isinstance(content, np.ndarray):
        return f"{columns:,}×{rows:,} pixels, {'colour' if content.ndim == 3 else 'grey'}{missing}"
    if sparse.issparse(content):
        return f"{rows:,}×{columns:,}, {content.nnz:,} non-zero{missing}"
    worded = sum(dtype.kind not in "fi" for dtype in content.dtypes)
    text = "" if not worded else " of text" if worded == columns else f" ({worded:,} of text)"
    return f"{counted(rows, 'row')} × {counted(columns, 'column')}{text}{missing}"


def show_preview(file: HeldFile, key: str, *, image: bool, with_text: bool) -> None:
    """`with_text` says that the file's reader keeps columns of text."""
    diagnostics = file.diagnostics
    name, facts = code_span(file.name), _detected(diagnostics)
    opening = f"How {name} was read: {summary(file)}" if file.reading else f"{name} could not be read"
    title = "; ".join([opening, *facts])
    # Once open for a repair, it stays open while the user works on it.
    with st.expander(title, expanded=bool(file.error or file.overrides), icon=":material/description:"):
        for notice in diagnostics.notices:
            st.caption(literal(notice))
        if file.reading is not None:
            _show_content(file.reading.content)
        elif diagnostics.first_lines:
            st.code(diagnostics.first_lines, language=None, line_numbers=True)
        _Controls(file, key, with_text=with_text).draw(image=image)


def _detected(diagnostics: Diagnostics) -> list[str]:
    facts = [diagnostics.format] if diagnostics.format not in ("", "text") else []
    if diagnostics.sheet is not None:
        facts.append(code_span(diagnostics.sheet))
    if diagnostics.encoding:
        facts.append(ENCODINGS.get(diagnostics.encoding, diagnostics.encoding))
    if diagnostics.separator and len(diagnostics.columns) != 1:
        facts.append(f"{SEPARATORS.get(diagnostics.separator, code_span(diagnostics.separator))}-separated")
    if diagnostics.decimal:
        facts.append(f"decimal {_MARKS[diagnostics.decimal].split()[0]}")
    if diagnostics.header is not None:
        facts.append("header" if diagnostics.header else "no header")
    if diagnostics.labels is not None:
        facts.append(f"labels from {code_span(column_title(diagnostics.labels))}")
    return facts


def column_title(name: Hashable) -> str:
    return f"column {name}" if isinstance(name, int) else str(name)[:60] or "the unnamed column"


def _show_content(content: Any) -> None:
    if isinstance(content, np.ndarray):
        stride = max(1, max(content.shape) // (4 * _THUMBNAIL))
        st.image(png_bytes(scale_down(content[::stride, ::stride], _THUMBNAIL).image))
        return
    if sparse.issparse(content):
        corner = pd.DataFrame(content[:_SHOWN_ROWS, :_SHOWN_COLUMNS].toarray())
    else:
        corner = content.iloc[:_SHOWN_ROWS, :_SHOWN_COLUMNS]
    show_table(corner.rename(columns=str), hide_index=False, placeholder="missing")


class _Controls:
    """Each control shows what is in force. Changing it stores an override, and the file is read again."""

    def __init__(self, file: HeldFile, key: str, *, with_text: bool) -> None:
        self.file, self.diagnostics, self.with_text = file, file.diagnostics, with_text
        self.key = f"{key}.{file.number}.{file.attempts}"

    def draw(self, *, image: bool) -> None:
        diagnostics = self.diagnostics
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if len(diagnostics.sheets) > 1:
                self._select("Sheet or variable", "sheet", diagnostics.sheets, str)
            if not image:
                self._dialect()
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if diagnostics.columns:
                self._columns()
            if self.file.overrides:
                st.button("Detect again", key=f"{self.key}.reset", on_click=self.file.overrides.clear)

    def _dialect(self) -> None:
        diagnostics = self.diagnostics
        if diagnostics.format == "text":
            self._select("Encoding", "encoding", list(ENCODINGS), lambda name: ENCODINGS.get(name, name))
            self._select("Separator", "separator", list(SEPARATORS), lambda mark: SEPARATORS.get(mark, mark))
        if diagnostics.format in ("text", "XLSX", "XLS", "ODS"):
            self._select("Decimal mark", "decimal", list(_MARKS), _MARKS.__getitem__)
            skipped = self.file.overrides.get("skip_rows", diagnostics.skip_rows or 0)
            st.number_input("Rows to skip", 0, None, skipped, **self._wired("skip_rows"))
            self._select("First row", "header", [True, False], lambda named: "header" if named else "data")

    def _columns(self) -> None:
        diagnostics, overrides = self.diagnostics, self.file.overrides
        columns = list(diagnostics.columns[:_OFFERED_COLUMNS])
        # By position, because a column called 0 would equal False.
        labels = columns.index(diagnostics.labels) + 1 if diagnostics.labels in columns else 0
        st.selectbox(
            "Row labels",
            range(len(columns) + 1),
            labels,
            lambda at: column_title(columns[at - 1]) if at else "none",
            **self._wired("labels", lambda at: columns[at - 1] if at else False),
        )
        doubtful = [
            name for name, role in diagnostics.not_data.items() if role in ("ids", "dates", "row numbers")
        ]
        kept = overrides.get("keep", ())
        if offered := list(dict.fromkeys([*kept, *doubtful])):
            label = "Read as numbers" if self.with_text else "Use as data"
            st.multiselect(label, offered, kept, column_title, **self._wired("keep", tuple))
        if self.with_text:
            st.multiselect(
                "Read as text", columns, overrides.get("text"), column_title, **self._wired("text", tuple)
            )
        st.multiselect(
            "Leave out", columns, overrides.get("drop"), column_title, **self._wired("drop", tuple)
        )
        st.text_input(
            "Also missing",
            "; ".join(overrides.get("missing", ())),
            placeholder="-999; unknown",
            **self._wired("missing", lambda text: tuple(filter(None, map(str.strip, text.split(";"))))),
        )

    def _select(self, label: str, name: str, options: Sequence[Any], title: Callable[[Any], str]) -> None:
        current = self.file.overrides.get(name, getattr(self.diagnostics, name))
        options = [*options, current] if current is not None and current not in options else list(options)
        index = None if current is None else options.index(current)
        st.selectbox(label, options, index, title, placeholder="Choose", **self._wired(name))

    def _wired(self, name: str, convert: Callable[[Any], Any] = lambda value: value) -> dict[str, Any]:
        key, overrides = f"{self.key}.{name}", self.file.overrides

        def store() -> None:
            if name not in (*_COLUMN_CHOICES, "missing", "decimal"):
                for stale in (*_COLUMN_CHOICES, *(("header", "skip_rows") if name == "sheet" else ())):
                    overrides.pop(stale, None)
            overrides[name] = convert(st.session_state[key])

        return {"key": key, "on_change": store, "width": 170}
