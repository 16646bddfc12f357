"""The `corrcore` command: start the app, or match tables from a shell."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

import corrcore as cc
from corrcore.errors import InputError, SolverError
from corrcore.locations import APP_ROOT

MATCHED, FAILED, BAD_INPUT, DOUBTFUL = 0, 1, 2, 3


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="corrcore", description="With no command, start the app.")
    parser.add_argument("--version", action="version", version=f"corrcore {cc.__version__}")
    parser.add_argument("--port", type=_port, help="the app's port (default: 8501, or the next free one)")
    parser.add_argument("--address", default="127.0.0.1", help="where the app listens (default: %(default)s)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    match = parser.add_subparsers(dest="command").add_parser(
        "match",
        help="match the rows of two or more tables",
        description="Match each table's rows to the first table's, and write one line per match.",
        epilog="Exit status: 0 matched; 1 the run failed; 2 bad input; 3 written, but not to be trusted.",
    )
    match.add_argument("tables", nargs="+", type=Path, metavar="TABLE")
    match.add_argument("-o", "--output", type=Path, help="the CSV file to write (default: standard output)")
    match.add_argument("--method", default="auto", help="default: %(default)s")
    match.add_argument("--seed", type=int, default=0)
    match.add_argument("--time-limit", type=float, metavar="SECONDS")
    match.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    return parser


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
    from corrcore.blocks.report import matches_table, outcome
    from corrcore.running.downloads import csv_bytes
    from corrcore.running.results import SURE

    output: Path | None = arguments.output
    if output and output.resolve() in [table.resolve() for table in arguments.tables]:
        raise InputError(f"{output} is one of the tables to match; writing there would destroy it.")
    if output and not output.parent.is_dir():
        raise InputError(f"The folder {output.parent} does not exist.")
    problem = cc.ShuffledBlocks([cc.read_table(table) for table in arguments.tables])
    limit = {} if arguments.time_limit is None else {"time_limit": arguments.time_limit}
    result = cc.solve(problem, arguments.method, seed=arguments.seed, progress=not arguments.quiet, **limit)
    content = csv_bytes(matches_table(result))
    if output:
        output.write_bytes(content)
    else:
        sys.stdout.buffer.write(content)
    print(outcome(result, None), *result.warnings, sep="\n", file=sys.stderr)
    if result.status is cc.Status.FAILED:
        return FAILED
    trusted = result.status is cc.Status.CONVERGED and (result.confidence[1:] >= SURE).mean() >= 0.5
    return MATCHED if trusted else DOUBTFUL


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if arguments.command is None:
        _serve(arguments)
        return 0
    try:
        return _match(arguments)
    except (InputError, OSError, SolverError) as error:
        print(f"corrcore: {error}", file=sys.stderr)
        return FAILED if isinstance(error, SolverError) else BAD_INPUT
