"""Recover data whose correspondence is lost.

Names load on first use, so a page or a command pays only for the problem that it solves.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "Case": "running.family",
    "Detections": "tracking.problem",
    "Generated": "running.sweep",
    "InputError": "errors",
    "PairwiseMatches": "synchronisation.problem",
    "Rankings": "rankings.problem",
    "RegressionModel": "regression.models",
    "Result": "running.results",
    "Run": "running.driver",
    "ShuffledBlocks": "blocks.problem",
    "ShuffledRegression": "regression.problem",
    "ShuffledTiles": "tiles.problem",
    "SolverError": "errors",
    "Status": "running.results",
    "example": "running.api",
    "iterate": "running.api",
    "load": "exporting.saved_run",
    "methods": "running.api",
    "oracle": "running.api",
    "read_detections": "tracking.motchallenge",
    "read_image": "files.images",
    "read_records": "files.tables",
    "read_sparse": "files.tables",
    "read_table": "files.tables",
    "read_true_tracks": "tracking.motchallenge",
    "save": "exporting.saved_run",
    "sinkhorn": "transport.sinkhorn",
    "solve": "running.api",
    "sweep": "running.sweep",
    "to_html": "exporting.html_report",
    "to_notebook": "exporting.scripts",
    "to_script": "exporting.scripts",
    "unpack_case": "exporting.saved_run",
    "watch": "exporting.notebook",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'corrcore' has no attribute {name!r}")
    return getattr(importlib.import_module(f"corrcore.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
