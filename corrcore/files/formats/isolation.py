"""Running a compiled parser in a process of its own.

Damaged spreadsheets and MATLAB files can crash such parsers, or make them ask for any amount of memory.
Here that ends only the parser. Its answer comes back as JSON and plain arrays, never as a pickle.
"""

import contextlib
import importlib
import io
import json
import os
import subprocess
import sys
from dataclasses import asdict
from typing import Any

import numpy as np

from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.reading import Diagnostics
from corrcore.files.sources import failure


def parse_apart(
    module: str, data: bytes, sheet: str | int | None, diagnostics: Diagnostics
) -> dict[str, Any]:
    """The named arrays that `parse(data, sheet, diagnostics)` of a module in this folder returns."""
    request = json.dumps([module, diagnostics.format, sheet])
    threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    try:
        process = subprocess.run(
            [sys.executable, "-P", "-m", __name__, request],
            input=data,
            capture_output=True,
            timeout=limits.PARSER_SECONDS,
            env=os.environ | threads | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
    except subprocess.TimeoutExpired as error:
        raise InputError(f"reading it took longer than the limit of {limits.PARSER_SECONDS} s.") from error
    if b"memory allocation" in process.stderr:
        raise InputError(limits.SPRAWLING)
    if process.returncode:
        raise InputError(failure(RuntimeError("its parser stopped"), diagnostics))
    stream = io.BytesIO(process.stdout)
    answer = json.loads(stream.readline())
    vars(diagnostics).update(answer["diagnostics"], sheets=tuple(answer["diagnostics"]["sheets"]), columns=())
    if answer["error"]:
        raise InputError(answer["error"])
    return {name: np.load(stream, allow_pickle=False) for name in answer["arrays"]}


def _serve(module: str, format_name: str, sheet: str | int | None) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (limits.PARSER_BYTES, limits.PARSER_BYTES))
    diagnostics, arrays, problem = Diagnostics(format_name), {}, None
    parse = importlib.import_module(f"corrcore.files.formats.{module}").parse
    try:
        with contextlib.redirect_stdout(sys.stderr):
            arrays = parse(sys.stdin.buffer.read(), sheet, diagnostics)
    except InputError as error:
        problem = str(error)
    except Exception as error:
        problem = failure(error, diagnostics)
    answer = {"diagnostics": asdict(diagnostics), "error": problem, "arrays": list(arrays)}
    stream = io.BytesIO()
    stream.write(json.dumps(answer).encode() + b"\n")
    for array in arrays.values():
        np.save(stream, array, allow_pickle=False)
    sys.stdout.buffer.write(stream.getbuffer())


if __name__ == "__main__":
    _serve(*json.loads(sys.argv[1]))
