"""The `corrcore` command: start the app, or match tables from a shell."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import corrcore as cc
from corrcore.errors import InputError, SolverError
from corrcore.locations import APP_ROOT

MATCHED, FAILED, BAD_INPUT, DOUBTFUL = 0, 1, 2, 3


class _Joined(argparse.Action):
    """In `--joined a.csv b.csv c.csv` the first file is a table, which must not be written over."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, file: Any, flag: Any = None) -> None:
        namespace.joined = file if file and namespace.tables else True
        if file and not namespace.tables:
            namespace.tables = [file]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="corrcore", description="With no command, start the app.")
    parser.add_argument("--version", action="version", version=f"corrcore {cc.__version__}")
    parser.add_argument("--port", type=_port, help="the app's port (default: 8501, or the next free one)")
    parser.add_argument("--address", default="127.0.0.1", help="where the app listens (default: %(default)s)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    match = parser.add_subparsers(dest="command").add_parser(
        "match",
        usage="%(prog)s TABLE TABLE [TABLE ...] [options]",
        help="match the rows of two or more tables",
        description="Match each table's rows to the first table's, and write one line per match.",
        epilog="Exit status: 0 matched; 1 the run failed; 2 bad input; 3 written, but not to be trusted.",
    )
    match.add_argument("tables", nargs="+", action="extend", type=Path, metavar="TABLE")
    match.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="the CSV or XLSX to write (default: standard output)",
    )
    match.add_argument(
        "--joined",
        nargs="?",
        action=_Joined,
        type=Path,
        metavar="FILE",
        help="write every column of every table side by side: in place of the matches, or to FILE as well",
    )
    match.add_argument("--method", default="auto", help="default: %(default)s")
    match.add_argument("--seed", type=int, default=0)
    match.add_argument("--time-limit", type=float, metavar="SECONDS")
    match.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    _add_knowledge(match.add_argument_group("what you know"))
    _add_reading(match.add_argument_group("how to read the files"))
    return parser


def _add_knowledge(group: Any) -> None:
    group.add_argument(
        "--shared",
        action="append",
        metavar="COLUMNS",
        help="columns that hold the same measurement, such as name,town=city; or none (default: find them)",
    )
    group.add_argument(
        "--known", type=Path, metavar="FILE", help="certain pairs: a line for each, a column for each table"
    )
    group.add_argument(
        "--labels",
        choices=("ignore", "claimed"),
        default="ignore",
        help="claimed: rows with the same label are said to be partners; check that (default: %(default)s)",
    )


def _add_reading(group: Any) -> None:
    for flag, metavar, explained in (
        ("--label-column", "COLUMNS", "the column of row labels, if the wrong one is found; or none"),
        ("--drop", "COLUMNS", "columns to leave out of whichever tables have them"),
        ("--missing", "VALUES", "further values that mean missing, such as unknown,-999"),
        ("--encoding", "NAMES", "such as cp1252 or gbk: one for all files, or one for each table"),
    ):
        group.add_argument(flag, action="append", default=[], metavar=metavar, help=explained)


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**16:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 1 to 65535")
    return int(text)


def _serve(arguments: argparse.Namespace) -> None:
    from streamlit.web import cli as streamlit

    # The rest is in .streamlit/config.toml beside app.py. These two matter too much to depend on that.
    flags = ["--server.address", arguments.address, "--browser.gatherUsageStats", "false"]
    flags += ["--server.port", str(arguments.port)] if arguments.port else []
    flags += ["--server.headless", "true"] if arguments.no_browser else []
    streamlit.main(["run", os.fspath(APP_ROOT / "app.py"), *flags], prog_name="corrcore")


def _match(arguments: argparse.Namespace) -> int:
    from corrcore.cli.matching import match  # here, so that --help does not wait for pandas
    from corrcore.running.results import SURE

    result = match(arguments)
    if result.status is cc.Status.FAILED:
        return FAILED
    trusted = result.status is cc.Status.CONVERGED and (result.confidence[1:] >= SURE).mean() >= 0.5
    return MATCHED if trusted else DOUBTFUL


def _plain_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"corrcore: warning: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if arguments.command is None:
        _serve(arguments)
        return 0
    try:
        with warnings.catch_warnings(action="default", category=UserWarning):
            warnings.showwarning = _plain_warning
            return _match(arguments)
    except (InputError, OSError, SolverError) as error:
        print(f"corrcore: {error}", file=sys.stderr)
        return FAILED if isinstance(error, SolverError) else BAD_INPUT
