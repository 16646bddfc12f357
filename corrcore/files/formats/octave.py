"""Octave's text format: variables one after another, each under comments that give its name and shape."""

import re
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from corrcore.errors import InputError
from corrcore.files.formats.variables import Variable
from corrcore.phrases import quoted

_NUMERIC = re.compile(r"(global )?(float |u?int\d+ |sparse )?(bool )?matrix")
_OTHER_NUMERIC = re.compile(r".*(matrix|range)")  # complex, diagonal and permutation matrices
_FACT = re.compile(r"(?m)^[#%] (\w+): (.*)$")


def octave_variables(data: bytes) -> dict[str, Variable]:
    variables: dict[str, Variable] = {}
    text = data.decode(errors="replace").replace("\r\n", "\n").lstrip("\ufeff")
    for part in re.split(r"(?m)^(?=[#%] name: )", text)[1:]:
        facts = dict(_FACT.findall(part))
        name, kind = facts["name"], facts.get("type", "")
        if name == "<cell-element>" or name in variables:
            name = f"{name.strip('<>')} {len(variables) + 1}"
        body = re.sub(r"(?m)^[#%].*$", "", part)
        if "ndims" in facts:
            sides, _, body = body.lstrip().partition("\n")
        else:
            sides = f"{facts.get('rows', 1)} {facts.get('columns', 1)}"
        if _OTHER_NUMERIC.fullmatch(kind):
            shape = tuple(map(int, sides.split()))
            stored = int(facts["nnz"]) if "nnz" in facts else None
            variables[name] = Variable(shape, partial(_matrix, name, facts, shape, body), stored)
    return variables


def _matrix(name: str, facts: dict[str, str], shape: tuple[int, ...], body: str) -> Any:
    if not _NUMERIC.fullmatch(facts["type"]):
        raise InputError(
            f"{quoted(name)} is of Octave's type “{facts['type']}”. Save a full matrix of reals."
        )
    values = np.array(body.replace("NA", "NaN").split(), float)
    if "nnz" in facts:
        rows, columns, entries = values.reshape(int(facts["nnz"]), 3).T
        return sparse.csr_array((entries, (rows.astype(int) - 1, columns.astype(int) - 1)), shape=shape)
    matrix = values.reshape(shape, order="F" if "ndims" in facts else "C")
    return matrix.astype(np.uint8) if "uint8" in facts["type"] else matrix
