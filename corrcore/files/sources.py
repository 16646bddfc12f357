"""Getting a source's bytes, telling its format from them, and naming the file in every error."""

import gzip
import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.reading import Diagnostics, ReadingError

Source: TypeAlias = str | os.PathLike[str] | bytes | IO[Any]

NAMELESS = "The file"

_SIGNATURES = {
    "NPY": rb"\x93NUMPY",
    "ZIP": rb"PK(\x03\x04|\x05\x06)",
    "XLS": rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x10]\x00",  # a container, or bare Excel 2 to 4
    "MAT v7.3": rb"MATLAB 7\.3 MAT",
    "HDF5": rb"\x89HDF\r\n",
    "Octave": rb"(\xef\xbb\xbf)?([#%][^\n]*\n)*[#%] name: [^\n]*\n[#%] type: ",
    "MAT v5": rb"MATLAB 5\.0 MAT|.{124}(\x00\x01IM|\x01\x00MI)",
    "Matrix Market": rb"(\xef\xbb\xbf)?\s*%%?(?i:MatrixMarket)",
    "Parquet": rb"PAR1[\x00-\x1f]",
    "image": rb"\x89PNG|\xff\xd8\xff|II[*+]\x00|MM\x00[*+]|BM.{4}\x00{4}|RIFF.{4}WEBP|GIF8[79]a"
    rb"|\x00.{3}ftyp(avi[fs]|he[iv][cmsx]|m[is]f1)"
    rb"|P[1-6]\s*[\r\n](#[^\n]*\n|\s)*\d+\s+\d+\s|P[4-6] \d+ \d+\s",
}
_UNSUPPORTED = {
    "a Python pickle, which is never opened because it can run code": rb"\x80[\x02-\x05]",
    "a PDF document": rb"%PDF-",
    "a web page or an XML document": rb"(\xef\xbb\xbf)?\s*<(?i:!doctype|html|\?xml|table)",
    "JSON": rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[{])',
    "a video, or a camera's raw file": rb"\x00.{3}ftyp",
    "in Octave's binary format": rb"Octave-1-[LB]",
    "R data": rb"RD[AX][23]\n|X\n\x00\x00\x00[\x02\x03]",
    "a Feather file": rb"ARROW1\x00",
    "a file of SPSS or Stata": rb"\$FL[23]@|<stata_dta>",
    "an SQLite database": rb"SQLite format 3\x00",
}


def name_of(source: Source) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(name).name if isinstance(name, str | os.PathLike) else NAMELESS


@contextmanager
def explained(name: str, diagnostics: Diagnostics) -> Iterator[None]:
    """Whatever goes wrong inside leaves as a ReadingError that names the file."""
    try:
        yield
    except InputError as error:
        raise ReadingError(f"{name}: {error}", diagnostics) from error
    except Exception as error:  # parsers meet damage with errors of every type
        raise ReadingError(f"{name}: {failure(error, diagnostics)}", diagnostics) from error


def failure(error: BaseException, diagnostics: Diagnostics) -> str:
    if isinstance(error, MemoryError):
        return "reading it needs more memory than the limit allows. Save a part of it."
    detail = " ".join(str(error).split())[:120] or type(error).__name__
    return f"this {diagnostics.format or 'packed'} file is damaged or cut off ({detail}). Save it again."


def load(source: Source, diagnostics: Diagnostics) -> bytes:
    """The content, unpacked if it is gzipped or alone in a ZIP archive. Sets `diagnostics.format`."""
    data = _bytes_of(source)
    if data.startswith(b"\x1f\x8b"):
        data = _unpack(gzip.GzipFile(fileobj=io.BytesIO(data)))
    diagnostics.format = _format_of(data)
    if diagnostics.format == "ZIP":
        archive, diagnostics.format = _open_archive(data)
    if diagnostics.format == "ZIP":
        data = _only_file(archive)
        diagnostics.format = _format_of(data)
    if diagnostics.format == "ZIP":
        diagnostics.format = _open_archive(data)[1]
    if diagnostics.format == "ZIP":
        raise InputError("it is an archive inside an archive. Unpack it first.")
    return data


def _bytes_of(source: Source) -> bytes:
    if isinstance(source, str | os.PathLike):
        try:
            limits.check_bytes(size := os.stat(source).st_size)
            with open(source, "rb") as file:
                return _bytes_of(file.read() if size else file)  # a pipe has no size
        except OSError as error:
            raise InputError(f"it cannot be opened ({error.strerror}).") from error
    if isinstance(source, bytes):
        data = source
    elif hasattr(source, "getvalue"):  # whole, however often it has been read
        data = source.getvalue()
    elif hasattr(source, "read"):
        data = _read_stream(source)
    else:
        raise InputError(f"give a path, bytes or a binary file object, not {type(source).__name__}.")
    limits.check_bytes(len(data))
    if not data:
        raise InputError("it is empty.")
    return data.encode() if isinstance(data, str) else data


def _read_stream(file: Any) -> bytes:
    """All of it, or just enough to show that it is too large."""
    content = io.BytesIO()
    while content.tell() <= limits.FILE_BYTES and (piece := file.read(limits.MEGABYTE)):
        content.write(piece.encode() if isinstance(piece, str) else piece)
    return content.getvalue()


def _unpack(file: Any) -> bytes:
    """Measured first and kept only then, as the size that an archive states cannot be trusted."""
    while file.read(limits.MEGABYTE):
        limits.check_unpacked(file.tell())
    size = file.tell()
    file.seek(0)
    return file.read(size)


def _format_of(data: bytes) -> str:
    start = data[:1024]
    for name, signature in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return name
    for what, signature in _UNSUPPORTED.items():
        if re.match(signature, start, re.DOTALL):
            raise InputError(f"it is {what}. Save a table as CSV, XLSX or NPY, and a picture as PNG or JPEG.")
    return "text"


def _open_archive(data: bytes) -> tuple[zipfile.ZipFile, str]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
    names = archive.namelist()
    if any(name.startswith("xl/") for name in names):
        return archive, "XLSX"
    if "content.xml" in names:
        return archive, "ODS"
    return archive, "NPZ" if any(name.endswith(".npy") for name in names) else "ZIP"


def _only_file(archive: zipfile.ZipFile) -> bytes:
    files = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    if len(files) != 1:
        raise InputError(f"it is a ZIP archive of {len(files):,} files. Unpack it and choose among them.")
    return _unpack(archive.open(files[0]))
