"""How a file was read, with a control to override each thing that was detected."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from scipy import sparse

from corrcore.files.decoding import ENCODINGS
from corrcore.files.images import png_bytes, scale_down
from corrcore.files.reading import Findings
from corrcore.files.separators import SEPARATORS
from corrcore.ui.text import code_span, literal
from corrcore.ui.uploads.holdings import HeldFile

_MARKS = {".": "point (1.5)", ",": "comma (1,5)"}
_SHOWN_ROWS, _SHOWN_COLUMNS, _OFFERED_COLUMNS, _THUMBNAIL = 5, 30, 500, 160
# Overrides that name columns, and so lose their meaning when the file is cut into columns afresh.
_COLUMN_CHOICES = ("labels", "keep", "drop")


def summary(file: HeldFile) -> str:
    """The size of what was read, in a few words."""
    if file.reading is None:
        return "not read"
    content = file.reading.content
    rows, columns = content.shape[:2]
    missing = f", {file.findings.missing:,} missing" if file.findings.missing else ""
    if isinstance(content, np.ndarray):
        return f"{columns:,}×{rows:,} pixels, {'colour' if content.ndim == 3 else 'grey'}{missing}"
    if sparse.issparse(content):
        return f"{rows:,}×{columns:,}, {content.nnz:,} non-zero{missing}"
    return f"{rows:,} row{'s' * (rows != 1)} × {columns:,} column{'s' * (columns != 1)}{missing}"


def show_preview(file: HeldFile, key: str, *, image: bool) -> None:
    findings = file.findings
    name, facts = code_span(file.name), _detected(findings)
    opening = f"How {name} was read: {summary(file)}" if file.reading else f"{name} could not be read"
    title = "; ".join([opening, *facts])
    # Once open for a repair, it stays open while the user works on it.
    with st.expander(title, expanded=bool(file.error or file.overrides), icon=":material/description:"):
        for notice in findings.notices:
            st.caption(literal(notice))
        if file.reading is not None:
            _show_content(file.reading.content)
        elif findings.first_lines:
            st.code(findings.first_lines, language=None, line_numbers=True)
        _Controls(file, key).draw(image=image)


def _detected(findings: Findings) -> list[str]:
    facts = [findings.format] if findings.format not in ("", "text") else []
    if findings.sheet is not None:
        facts.append(code_span(findings.sheet))
    if findings.encoding:
        facts.append(ENCODINGS.get(findings.encoding, findings.encoding))
    if findings.separator and len(findings.columns) != 1:
        facts.append(f"{SEPARATORS.get(findings.separator, code_span(findings.separator))}-separated")
    if findings.decimal:
        facts.append(f"decimal {_MARKS[findings.decimal].split()[0]}")
    if findings.header is not None:
        facts.append("header" if findings.header else "no header")
    if findings.labels is not None:
        facts.append(f"labels from {code_span(_column_title(findings.labels))}")
    return facts


def _column_title(name: Hashable) -> str:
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
    st.dataframe(corner.rename(columns=str), placeholder="missing")


class _Controls:
    """Each control shows what is in force. Changing it stores an override, and the file is read again."""

    def __init__(self, file: HeldFile, key: str) -> None:
        self.file, self.findings = file, file.findings
        self.key = f"{key}.{file.number}.{file.attempts}"

    def draw(self, *, image: bool) -> None:
        findings = self.findings
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if len(findings.sheets) > 1:
                self._select("Sheet or variable", "sheet", findings.sheets, str)
            if not image:
                self._dialect()
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if findings.columns:
                self._columns()
            if self.file.overrides:
                st.button("Detect again", key=f"{self.key}.reset", on_click=self.file.overrides.clear)

    def _dialect(self) -> None:
        findings = self.findings
        if findings.format == "text":
            self._select("Encoding", "encoding", list(ENCODINGS), lambda name: ENCODINGS.get(name, name))
            self._select("Separator", "separator", list(SEPARATORS), lambda mark: SEPARATORS.get(mark, mark))
        if findings.format in ("text", "XLSX", "XLS", "ODS"):
            self._select("Decimal mark", "decimal", list(_MARKS), _MARKS.__getitem__)
            skipped = self.file.overrides.get("skip_rows", findings.skip_rows or 0)
            st.number_input("Rows to skip", 0, None, skipped, **self._wired("skip_rows"))
            self._select("First row", "header", [True, False], lambda named: "header" if named else "data")

    def _columns(self) -> None:
        findings, overrides = self.findings, self.file.overrides
        columns = list(findings.columns[:_OFFERED_COLUMNS])
        # By position, because a column called 0 would equal False.
        labels = columns.index(findings.labels) + 1 if findings.labels in columns else 0
        st.selectbox(
            "Row labels",
            range(len(columns) + 1),
            labels,
            lambda at: _column_title(columns[at - 1]) if at else "none",
            **self._wired("labels", lambda at: columns[at - 1] if at else False),
        )
        doubtful = [
            name for name, role in findings.not_data.items() if role in ("ids", "dates", "row numbers")
        ]
        kept = overrides.get("keep", ())
        if offered := list(dict.fromkeys([*kept, *doubtful])):
            st.multiselect("Use as data", offered, kept, _column_title, **self._wired("keep", tuple))
        st.multiselect(
            "Leave out", columns, overrides.get("drop"), _column_title, **self._wired("drop", tuple)
        )
        st.text_input(
            "Also missing",
            "; ".join(overrides.get("missing", ())),
            placeholder="-999; unknown",
            **self._wired("missing", lambda text: tuple(filter(None, map(str.strip, text.split(";"))))),
        )

    def _select(self, label: str, name: str, options: Sequence[Any], title: Callable[[Any], str]) -> None:
        current = self.file.overrides.get(name, getattr(self.findings, name))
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
