"""A Matrix Market file. Runs apart: see isolation.py."""

import io
import re
from typing import Any

from scipy import sparse
from scipy.io import mminfo, mmread
from threadpoolctl import threadpool_limits

from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.formats.variables import packed
from corrcore.files.reading import Diagnostics
from corrcore.phrases import quoted

_VALUE = rb"-?+(?:(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+|(?i:nan|inf(?:inity)?))"
_FORTRAN_EXPONENT = bytes.maketrans(b"dD", b"ee")


def parse(data: bytes, sheet: str | int | None, diagnostics: Diagnostics) -> dict[str, Any]:
    data = data.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n").strip() + b"\n"
    rows, columns, entries, layout, field, _ = mminfo(io.BytesIO(data))
    limits.check_shape((rows, columns), entries if layout == "coordinate" else None)
    if field == "complex":
        raise InputError("the array holds complex numbers, not real numbers.")
    # SciPy reads as much of a value as fits the stated type, and drops the rest of the line without a word.
    end = next(re.finditer(rb"(?m)^[ \t]*\d.*\n", data)).end()
    head = re.sub(rb"(?i)(unsigned-)?integer", b"real", data[:end], count=1)
    body = re.sub(rb"(?<![eE\d.])\+", b"", data[end:].translate(_FORTRAN_EXPONENT))
    parts = [rb"\d++"] * 2 * (layout == "coordinate") + [_VALUE] * (field != "pattern")
    if odd := re.search(rb"(?m)^(?![ \t]*+(?:" + rb"[ \t]++".join(parts) + rb")?[ \t]*+$).+", body):
        row = head.count(b"\n") + body.count(b"\n", 0, odd.start())
        line = data.split(b"\n", row + 1)[row].decode(errors="replace")
        raise InputError(f"row {row + 1}, {quoted(line)}, is no entry of a {field} matrix in {layout} form.")
    with threadpool_limits(1):  # a thread for each core could use up the address space that is allowed
        matrix = mmread(io.BytesIO(head + body), spmatrix=False)
    if sparse.issparse(matrix) and matrix.tocsr().nnz < matrix.nnz:
        diagnostics.doubt("Some entries are listed more than once, and their values were added up.")
    return packed(matrix)
