"""A Matrix Market file. Runs apart: see isolation.py."""

import io
from typing import Any

from scipy.io import mminfo, mmread
from threadpoolctl import threadpool_limits

from corrcore.files import limits
from corrcore.files.formats.variables import packed
from corrcore.files.reading import Diagnostics


def parse(data: bytes, sheet: str | int | None, diagnostics: Diagnostics) -> dict[str, Any]:
    data = data.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n").strip() + b"\n"
    rows, columns, entries, layout, _, _ = mminfo(io.BytesIO(data))
    limits.check_shape((rows, columns), entries if layout == "coordinate" else None)
    with threadpool_limits(1):  # a thread for each core could use up the address space that is allowed
        return packed(mmread(io.BytesIO(data)))
