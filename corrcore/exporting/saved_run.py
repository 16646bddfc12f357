"""A whole run in one file: its data, settings, history and replay."""

import base64
import dataclasses
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import corrcore
from corrcore.errors import InputError
from corrcore.exporting.codec import DAMAGE, MOST_UNPACKED_BYTES, Unpacked, pack
from corrcore.running.family import Case, family_named
from corrcore.running.results import Change, Result, Status

FORMAT = "corrcore-run"
VERSION = 2
SUFFIX = ".corrcore"


def save(result: Result[Any, Any], target: str | os.PathLike[str] | IO[bytes]) -> None:
    """Write a result, replay included, as a saved run, which the app opens too.

    Parameters
    ----------
    result : Result
        A run that has ended. The file holds its data.
    target : path or binary file
        By custom its name ends in .corrcore.

    Examples
    --------
    >>> import io, corrcore as cc
    >>> result = cc.solve(cc.example("blocks", "synthetic", rows=20).problem, "m3o", max_iterations=3)
    >>> cc.save(result, io.BytesIO())
    """
    content = run_bytes(result)
    if isinstance(target, str | os.PathLike):
        Path(target).write_bytes(content)
    else:
        target.write(content)


def load(source: str | os.PathLike[str] | IO[bytes] | bytes) -> Any:
    """Open a run that `save` or the app wrote, in this or any earlier release.

    Parameters
    ----------
    source : path, binary file or bytes
        The saved run. Nothing in it is ever run as code.

    Returns
    -------
    Result
        With its problem, truth, history and replay.

    Examples
    --------
    >>> import io, corrcore as cc
    >>> result = cc.solve(cc.example("blocks", "synthetic", rows=20).problem, "m3o", max_iterations=3)
    >>> cc.save(result, file := io.BytesIO())
    >>> cc.load(io.BytesIO(file.getvalue())).step.iteration
    3
    """
    if not isinstance(source, str | os.PathLike | bytes) and not hasattr(source, "read"):
        raise InputError(f"Expected a saved run's path or a binary file, not {type(source).__name__}.")
    if isinstance(source, bytes):
        source = io.BytesIO(source)
    if isinstance(source, str | os.PathLike):
        try:
            with open(source, "rb") as file:
                return load(file)
        except OSError as error:
            raise InputError(f"{source} cannot be opened: {error.strerror}.") from error
    name = Path(str(getattr(source, "name", "The file"))).name
    with _opened(source.read(MOST_UNPACKED_BYTES), name) as saved:
        problem, truth = _read_case(saved)
        family = family_named(saved["family"])
        method = family.method(saved["method"])
        frames = tuple(family.step_type(**fields) for fields in saved["frames"])
        return family.result_type(
            problem=problem,
            truth=truth,
            method=method.name,
            options=method.options.create(saved["options"]).values(),
            changes=tuple(Change(*change) for change in saved["changes"]),
            status=Status(saved["status"]),
            warnings=saved["warnings"],
            history=saved["history"],
            frames=frames,
            step=frames[-1],
        )


def run_bytes(result: Result[Any, Any]) -> bytes:
    run = {
        "method": result.method,
        "options": result.options,
        "changes": [list(change) for change in result.changes],
        "status": result.status.value,
        "warnings": result.warnings,
        "history": result.history,
        "frames": [_fields(frame) for frame in result.frames],
    }
    return pack(_case_entries(Case(result.problem, result.truth)) | run)


def pack_case(case: Case) -> str:
    """A problem and its truth as plain letters, for an exported script to carry."""
    return base64.encodebytes(pack(_case_entries(case))).decode()


def unpack_case(text: str) -> Case:
    """The data that an exported script carries.

    Parameters
    ----------
    text : str
        The letters that `to_script` wrote.

    Returns
    -------
    Case
        The pair `problem, truth`.

    Examples
    --------
    >>> import corrcore as cc
    >>> from corrcore.exporting.saved_run import pack_case
    >>> cc.unpack_case(pack_case(cc.example("blocks", "synthetic", rows=20))).problem.rows
    20
    """
    try:
        content = base64.b64decode(text)
    except (TypeError, ValueError) as error:
        raise InputError("The packed data is damaged: some of its letters are missing.") from error
    with _opened(content, "The packed data") as saved:
        return _read_case(saved)


def _case_entries(case: Case) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "written_by": corrcore.__version__,
        "family": case.problem.family_name,
        "problem": case.problem.arguments(),
        "truth": None if case.truth is None else _fields(case.truth),
    }


def _read_case(saved: Unpacked) -> Case:
    family, truth = family_named(saved["family"]), saved["truth"]
    return Case(
        family.problem_type(**saved["problem"]), None if truth is None else family.truth_type(**truth)
    )


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}


@contextmanager
def _opened(content: bytes, name: str) -> Iterator[Unpacked]:
    try:
        saved = Unpacked(content)
        if saved["format"] != FORMAT:
            raise InputError("It is not a run saved by corrcore.")
        if saved["version"] > VERSION:
            raise InputError(f"It has format version {saved['version']}, so it needs a newer corrcore.")
        yield saved
    except InputError as error:
        raise InputError(f"{name} cannot be opened. {error}") from error
    except DAMAGE as error:
        raise InputError(f"{name} is damaged, or is not a run saved by corrcore.") from error
