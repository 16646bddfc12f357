"""A run as Python code that repeats it: a script or a notebook."""

import json
from collections.abc import Mapping
from typing import Any

from corrcore.errors import InputError
from corrcore.exporting.saved_run import pack_case
from corrcore.running.family import Case, family_of
from corrcore.running.results import Result, Status

_TITLE = "A corrcore run, repeated"
_REPORT = """print(result)
print(result.history.tail(1).to_string(index=False))
for warning in result.warnings:
    print(warning)"""


def to_script(
    result: Result[Any, Any], example: str | None = None, settings: Mapping[str, Any] | None = None
) -> str:
    """A script that repeats the run. It names the `example` behind the data, or else carries the data."""
    return "\n\n".join([f'"""{_TITLE}."""', *_cells(result, example, settings or {}), _REPORT]) + "\n"


def to_notebook(
    result: Result[Any, Any], example: str | None = None, settings: Mapping[str, Any] | None = None
) -> str:
    """The same as `to_script`, as the JSON of a Jupyter notebook that ends with the figures."""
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
        # Packed, so that no label or file name of the user's is ever part of the code.
        packed = pack_case(Case(result.problem, result.truth))
        data = f'# Your data, packed.\nproblem, truth = cc.unpack_case("""\n{packed}""")'
    else:
        chosen = family.example(example)
        data = _call(
            "problem, truth = cc.example",
            [repr(family.name), repr(chosen.name)],
            chosen.settings.checked(settings),
        )
    options = dict(result.options)
    for name, option in family.method(result.method).options.declared().items():
        if option.python_only and options.pop(name) is not None:
            raise InputError(f"The option {name} was given an object, which cannot be written as code.")
    if result.status in (Status.CANCELLED, Status.TIME_LIMIT):  # stop at the same step on any machine
        options |= {"max_iterations": result.step.iteration, "time_limit": None}
    if result.changes:
        options["changes"] = [tuple(change) for change in result.changes]
    return [
        "import corrcore as cc",
        data,
        _call("result = cc.solve", ["problem", repr(result.method), "truth=truth"], options),
    ]


def _call(start: str, positional: list[str], named: Mapping[str, Any]) -> str:
    arguments = [*positional, *(f"{name}={value!r}" for name, value in named.items())]
    return f"{start}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
