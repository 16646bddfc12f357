"""Word vectors as GloVe, word2vec and fastText write them: on each line a word, then its numbers.

Such a word may be a quote, a comma, a comment mark or a number, so none of the usual rules apply to it.
"""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from corrcore.arrays import Array
from corrcore.files import limits
from corrcore.files.cells.columns import Columns, from_array
from corrcore.files.reading import Diagnostics, Overrides

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_LINE = rf"^[^ \t]+(?:[ \t]{_NUMBER})+$"
_SIZES = re.compile(r"([0-9]{1,9}) ([0-9]{1,9})")
_SAMPLE_LINES = 200


def word_vectors(lines: list[str], overrides: Overrides, diagnostics: Diagnostics) -> Columns | None:
    """The words as row labels beside their numbers, or None if the lines are not of this form."""
    if overrides.header or overrides.decimal == "," or overrides.separator not in (None, " "):
        return None
    places = [at for at, line in enumerate(lines) if line]
    sizes = _SIZES.fullmatch(lines[places[0]].strip()) if places else None
    places = places[bool(sizes) :]
    if not places or not _begin_like_vectors([lines[at] for at in places[:_SAMPLE_LINES]], sizes):
        return None
    width = len(_cells(lines[places[0]]))
    limits.check_shape((len(places), width))
    body = pc.utf8_rtrim(pa.array([lines[at] for at in places]), " \t")
    rows = pc.split_pattern(pc.replace_substring(body, "\t", " "), " ")
    even = pc.and_(pc.match_substring_regex(body, _LINE), pc.equal(pc.list_value_length(rows), width))
    words = pc.list_element(rows, 0).to_pylist()
    if not pc.all(even).as_py() or (not sizes and words[-1] in ("Total", "TOTAL", "Sum", "Mean", "Average")):
        return None
    values = pc.list_slice(rows, 1).flatten().cast(pa.float64()).to_numpy().reshape(len(words), -1)
    diagnostics.separator = "\t" if "\t" in lines[places[0]] else " "
    diagnostics.decimal, diagnostics.header = ".", False
    if sizes and int(sizes[1]) != len(words):
        diagnostics.doubt(f"The first line announces {int(sizes[1]):,} words, but there are {len(words):,}.")
    return from_array(values, row_names=words, rows=np.array(places) + 1)


def _cells(line: str) -> list[str]:
    return re.split(r"[ \t]", line.rstrip(" \t"))


def _begin_like_vectors(lines: list[str], sizes: re.Match[str] | None) -> bool:
    first = _cells(lines[0])[1:]
    if not first or not all(re.fullmatch(_NUMBER, cell) for cell in first):
        return False
    words = [re.split(r"[ \t]", line, maxsplit=1)[0] for line in lines]
    if sizes:
        # Two whole numbers may also be the first row of a table with two columns.
        return len(first) == int(sizes[2]) and (len(first) > 1 or any(map(str.isalpha, words)))
    # R puts quotes round its row names, and a table of numbers may begin with gaps.
    lettered = [word for word in words if re.search(r"[^\W\d]", word) and not re.fullmatch(_NUMBER, word)]
    plain = [word for word in lettered if not re.fullmatch(r'".+"|NA|N/A|(?i:nan)', word)]
    if len(first) < 2 or 3 * len(plain) <= len(words):
        return False
    punctuated = any(re.fullmatch(r"[\"',;|#%]", word) for word in words)
    return punctuated or not _like_a_header(np.array(first, float))


def _like_a_header(numbers: Array) -> bool:
    """Whether these could name columns, as years or wavelengths do."""
    ordered = (numbers >= 0).all() and len(set(np.diff(numbers) > 0)) == 1
    return bool(numbers.any() and (ordered or (numbers == np.rint(numbers)).all()))
