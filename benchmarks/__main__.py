"""Run the benchmarks and rewrite their pages in docs/benchmarks/."""

import argparse
import importlib
import os
import platform
import re
import time
from importlib.metadata import version
from pathlib import Path

# Set before NumPy loads, so that every library and every child process gets one thread.
os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))

from benchmarks.harness import MissingDataError, Table

PAGES = Path(__file__).parents[1] / "docs" / "benchmarks"
SECTIONS = {
    "transport": "Transport",
    "m3o": "Blocks: M3O and its baselines",
    "blocks": "Blocks: auto",
    "tables": "Blocks: real tables",
    "tiles": "Tiles",
    "regression": "Regression",
    "tracking": "Tracking",
    "rankings": "Rankings",
    "synchronisation": "Multi-way matching",
    "files": "Files",
    "sweeps": "Sweeps",
    "app": "The app",
}


def hardware() -> str:
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy"))
    processor = named[1] if named else platform.processor()
    return f"{os.cpu_count()} cores ({processor}), Python {platform.python_version()}, {packages}"


def markdown(table: Table) -> str:
    titles = list(dict.fromkeys(title for row in table.rows for title in row))
    lines = [titles, ["---"] * len(titles), *([row.get(title, "") for title in titles] for row in table.rows)]
    grid = "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
    return f"## {table.title}\n\n{table.method}\n\n{grid}\n"


def split(text: str, marker: str) -> dict[str, str]:
    """The parts of `text` under each heading of one level, by title."""
    parts = re.split(rf"^(?={marker} )", text, flags=re.MULTILINE)[1:]
    return {part.partition("\n")[0].removeprefix(f"{marker} "): part.rstrip() + "\n" for part in parts}


def measure(name: str, only_table: str, earlier: dict[str, str]) -> list[str]:
    tables, complete = {}, True
    for make in importlib.import_module(f"benchmarks.{name}").TABLES:
        if only_table and make.__name__ != only_table:
            complete = False
            continue
        started = time.perf_counter()
        try:
            table = make()
        except MissingDataError as reason:
            print(f"Skipped {name}.{make.__name__}: {reason}.")
            complete = False
            continue
        tables[table.title] = markdown(table)
        print(
            f"{tables[table.title]}({name}.{make.__name__}: {time.perf_counter() - started:.0f} s)\n",
            flush=True,
        )
    return list((tables if complete else earlier | tables).values())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("only", nargs="*", help=f"SECTION or SECTION.TABLE, from: {', '.join(SECTIONS)}")
    parser.add_argument("--print-only", action="store_true", help="leave the page as it is")
    arguments = parser.parse_args()
    for chosen in arguments.only or SECTIONS:
        name, _, only_table = chosen.partition(".")
        page = PAGES / f"{name}.md"
        earlier = split(page.read_text(encoding="utf-8"), "##") if page.exists() else {}
        tables = measure(name, only_table, earlier)
        if not arguments.print_only:
            head = f"# {SECTIONS[name]}\n\n`make bench ONLY={name}` writes this page. "
            head += f"Measured on {hardware()}.\n"
            page.write_text("\n".join([head, *tables]), encoding="utf-8")


if __name__ == "__main__":
    main()
