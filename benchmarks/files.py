"""Reading files: how quickly oversized ones are refused, and how the cost grows below the limits."""

import gzip
import io
import resource
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.io
from PIL import Image
from scipy import sparse

from benchmarks.harness import Table, footprint
from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.images import image_reading
from corrcore.files.tables import mixed_reading, table_reading

CAP = 2 * 2**30
IMAGES = (".png", ".jpg")
COLUMNS = 50


def _read(path: Path) -> Any:
    if path.suffix in IMAGES:
        return image_reading(path).content
    return (mixed_reading if "text" in path.stem else table_reading)(path).content


def _refusal(path: Path) -> str:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    try:
        _read(path)
    except InputError as error:
        return str(error).removeprefix(f"{path.name}: ").split(". ")[0]
    return "NOT REFUSED"


def _workbook(path: Path, sheet: str) -> None:
    import openpyxl

    empty = io.BytesIO()
    openpyxl.Workbook().save(empty)
    with (
        zipfile.ZipFile(empty) as old,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            content = f"<worksheet><sheetData>{sheet}</sheetData></worksheet>"
            new.writestr(name, content if name.endswith("sheet1.xml") else old.read(name))


def _cell(row: int, column: str) -> str:
    return f'<row r="{row}"><c r="{column}{row}"><v>1</v></c></row>'


def _mat73(path: Path) -> None:
    import h5py

    with h5py.File(path, "w") as file:
        file.create_dataset("x", (50_000, 50_000), float, chunks=True)


OVERSIZED: dict[str, Callable[[Path], Any]] = {
    "210 MB.csv": lambda path: path.write_bytes(b"0.123456,1\n" * 20_000_000),
    "95 million cells.csv": lambda path: path.write_bytes((b"1," * 499 + b"1\n") * 190_000),
    "90 million rows.csv": lambda path: path.write_bytes(b"1\n" * 90_000_000),
    "one line.csv": lambda path: path.write_bytes(b"1," * 90_000_000),
    "4 GB unpacked.csv.gz": lambda path: path.write_bytes(gzip.compress(b"1,2\n" * 2**22) * 256),
    "400 MB unpacked.xlsx": lambda path: _workbook(path, "<row/>" * 70_000_000),
    "two far cells.xlsx": lambda path: _workbook(path, _cell(1, "A") + _cell(1_048_576, "XFD")),
    "25 million cells.npz": lambda path: np.savez_compressed(path, np.zeros((5000, 5000), np.uint8)),
    "25 million cells.mat": lambda path: scipy.io.savemat(path, {"x": np.zeros((5000, 5000), np.uint8)}),
    "2.5 billion cells v7.3.mat": _mat73,
    "a billion entries.mtx": lambda path: path.write_text(
        "%%MatrixMarket matrix coordinate real general\n100000 100000 1000000000\n"
    ),
    "25 million cells.parquet": lambda path: pd.DataFrame(np.zeros((10**6, 25), np.int8)).to_parquet(path),
    "400 megapixels.png": lambda path: Image.new("1", (20_000, 20_000)).save(path),
}


def refusals() -> Table:
    rows = []
    for name, write in OVERSIZED.items():
        with tempfile.TemporaryDirectory() as folder:
            write(path := Path(folder, name))
            message, seconds, peak = footprint(_refusal, path)
        rows.append(
            {
                "File": name,
                "Seconds": f"{seconds:.2f}",
                "Peak MB": f"{peak:.0f}",
                "Message": message,
            }
        )
    return Table(
        "Refusing oversized files",
        "Each file is read in a fresh process whose address space is capped at 2 GB. The peak is that of the "
        "whole process, imports included, but not of the separate parser that spreadsheets, MAT and Matrix "
        "Market files get.",
        rows,
    )


def _numbers(cells: int) -> pd.DataFrame:
    values = np.random.default_rng(cells).normal(size=(cells // COLUMNS, COLUMNS)).round(5)
    return pd.DataFrame(values).add_prefix("x")


def _sheet(path: Path, cells: int) -> None:
    rows = ("".join(f"<c><v>{value}</v></c>" for value in row) for row in _numbers(cells).to_numpy())
    _workbook(path, "".join(f"<row>{row}</row>" for row in rows))


def _text(path: Path, cells: int) -> None:
    letters = np.random.default_rng(cells).integers(ord("a"), ord("z") + 1, (cells // 10, 10, 8), np.uint8)
    pd.DataFrame(letters.view("S8")[..., 0].astype(str)).add_prefix("field").to_csv(path, index_label="id")


def _picture(path: Path, cells: int) -> None:
    levels = np.random.default_rng(cells).integers(0, 256, (cells // 1000, 1000, 3), np.uint8)
    Image.fromarray(levels).save(path, compress_level=1)


GROWING: dict[str, tuple[int, Callable[[Path, int], Any]]] = {
    "plain.csv": (200_000, lambda path, cells: _numbers(cells).to_csv(path, index=False)),
    "decimal commas.csv": (200_000, lambda path, cells: _numbers(cells).to_csv(path, sep=";", decimal=",")),
    "ten columns of text.csv": (100_000, _text),
    "table.xlsx": (100_000, _sheet),
    "table.npy": (1_000_000, lambda path, cells: np.save(path, _numbers(cells))),
    "table.mat": (1_000_000, lambda path, cells: scipy.io.savemat(path, {"x": _numbers(cells).to_numpy()})),
    "table.mtx": (200_000, lambda path, cells: scipy.io.mmwrite(path, sparse.coo_array(_numbers(cells)))),
    "table.parquet": (500_000, lambda path, cells: _numbers(cells).to_parquet(path)),
    "photo.png": (400_000, _picture),
}


def _cost(path: Path, tiny: Path) -> tuple[float, float]:
    """Processor seconds, and the megabytes by which reading raises the peak, once the imports are done."""

    def clock() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    _read(tiny)
    Path("/proc/self/clear_refs").write_text("5")  # forget the peak so far
    before, times = _peak(), []
    for repeat in range(2):
        started = clock()
        _read(path)
        times.append(clock() - started)
        if not repeat:
            rise = _peak() - before
    return min(times), rise


def _peak() -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / limits.MEGABYTE


def growth() -> Table:
    rows = []
    for name, (cells, write) in GROWING.items():
        with tempfile.TemporaryDirectory() as folder:
            paths = {size: Path(folder, f"{size} {name}") for size in (1000, cells, 10 * cells)}
            for size, path in paths.items():
                write(path, size)
            tiny, *sized = paths.values()
            (seconds, memory), (more_seconds, more_memory) = (
                footprint(_cost, path, tiny).value for path in sized
            )
        rows.append(
            {
                "File": name,
                "Cells or pixels": f"{cells:,} → {10 * cells:,}",
                "Seconds": f"{seconds:.3f} → {more_seconds:.3f}",
                "Time ratio": f"{more_seconds / seconds:.1f}",
                "MB": f"{memory:.0f} → {more_memory:.0f}",
                "Memory ratio": f"{more_memory / memory:.1f}",
            }
        )
    return Table(
        "Reading ten times the cells",
        "Processor time of the quicker of two readings, a separate parser's included, and the rise in the "
        "reading process's peak memory, on Linux. Imports are done beforehand.",
        rows,
    )


TABLES = (refusals, growth)
