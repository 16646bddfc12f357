"""A run as Python code that repeats it: a script or a notebook."""

import json
from collections.abc import Mapping
from textwrap import indent
from typing import Any

from corrcore.errors import InputError
from corrcore.exporting.other_files import FROM_FILES
from corrcore.exporting.saved_run import pack_case
from corrcore.running.family import Case, family_of
from corrcore.running.results import Result, Status

_TITLE = "A corrcore run, repeated"
_SAVE = """saved = cc.to_files(result, OUTPUT)
table = next(path for path in saved if path.suffix == ".csv")
print(pd.read_csv(table, nrows=10, dtype=str, keep_default_na=False).to_string(index=False, max_cols=12))
print("Saved:", *saved)"""
_REPORT = """print(result)
print(result.history.tail(1).to_string(index=False))
for warning in result.warnings:
    print(warning)"""


def to_script(
    result: Result[Any, Any], example: str | None = None, settings: Mapping[str, Any] | None = None
) -> str:
    """A script that repeats a run, shows the first matches and saves them all.

    Its line `FILES = []` takes the names of other files, to do the same with those.

    Parameters
    ----------
    result : Result
        A run that has ended.
    example : str, optional
        The example behind the data. Without it, the script carries the data.
    settings : dict, optional
        That example's settings.

    Returns
    -------
    str
        Python code.

    Examples
    --------
    >>> import corrcore as cc
    >>> result = cc.solve(cc.example("blocks", "synthetic", rows=20).problem)
    >>> "FILES = []" in cc.to_script(result, "synthetic", {"rows": 20})
    True
    """
    return "\n\n".join([f'"""{_TITLE}."""', *_cells(result, example, settings or {}), _REPORT]) + "\n"


def to_notebook(
    result: Result[Any, Any], example: str | None = None, settings: Mapping[str, Any] | None = None
) -> str:
    """The same as `to_script`, as a Jupyter notebook that ends with the figures.

    Parameters
    ----------
    result, example, settings
        As in `to_script`.

    Returns
    -------
    str
        The content of an .ipynb file.

    Examples
    --------
    >>> import json, corrcore as cc
    >>> result = cc.solve(cc.example("blocks", "synthetic", rows=20).problem)
    >>> json.loads(cc.to_notebook(result))["cells"][-1]["source"]
    'result'
    """
    code: dict[str, Any] = {"cell_type": "code", "execution_count": None, "outputs": []}
    cells = [{"cell_type": "markdown", "source": f"# {_TITLE}"}]
    cells += [code | {"source": source} for source in [*_cells(result, example, settings or {}), "result"]]
    notebook = {
        "cells": [cell | {"id": f"cell-{place}", "metadata": {}} for place, cell in enumerate(cells)],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1)


def _cells(result: Result[Any, Any], example: str | None, settings: Mapping[str, Any]) -> list[str]:
    family = family_of(result.problem)
    if example is None:
        # Packed, so that no cell of the user's is ever part of the code.
        packed = pack_case(Case(result.problem, result.truth))
        data = f'    # Your data, packed.\n    problem, truth = cc.unpack_case("""\n{packed}""")'
    else:
        chosen = family.example(example)
        names = [repr(family.name), repr(chosen.name)]
        data = indent(_call("problem, truth = cc.example", names, chosen.settings.checked(settings)), "    ")
    others = FROM_FILES[family.name](result.problem)
    reading = indent("\n".join([*others.lines, "truth = None"]), "    ")
    return [
        "import pandas as pd\n\nimport corrcore as cc",
        f"# To do the same with other files, name them here, as in {json.dumps(others.example)}.\n"
        'FILES = []\nOUTPUT = "corrcore_results"  # the folder for the answer',
        f"if FILES:\n{reading}\nelse:\n{data}",
        _solving(result),
        _SAVE,
    ]


def _solving(result: Result[Any, Any]) -> str:
    options, note = dict(result.options), ""
    for name, option in family_of(result.problem).method(result.method).options.declared().items():
        if option.python_only and options.pop(name) is not None:
            raise InputError(f"The option {name} was given an object, which cannot be written as code.")
    if result.status in (Status.CANCELLED, Status.TIME_LIMIT):  # stop at the same step on any machine
        options |= {"max_iterations": result.step.iteration, "time_limit": None}
        note = "# This run was stopped early. Remove max_iterations to let it finish.\n"
    if result.changes:
        options["changes"] = [tuple(change) for change in result.changes]
    return note + _call("result = cc.solve", ["problem", repr(result.method), "truth=truth"], options)


def _call(start: str, positional: list[str], named: Mapping[str, Any]) -> str:
    arguments = [*positional, *(f"{name}={value!r}" for name, value in named.items())]
    return f"{start}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
