"""Values as JSON plus NPY arrays in a ZIP archive, with no pickle. docs/saved-runs.md gives the format."""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.exporting.values import BUILDERS, taken_apart

DOCUMENT = "run.json"
MOST_UNPACKED_BYTES = 2**30
MOST_DOCUMENT_BYTES = 2**27
# What reading a damaged archive can raise, from the ZIP, JSON and NPY layers and from wrong fields.
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    LookupError,
    TypeError,
    ValueError,
    AttributeError,
    OverflowError,
    AssertionError,  # pandas checks some shapes so
)


def pack(document: Mapping[str, Any]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        encoder = _Encoder(archive)
        encoded = {name: encoder.encode(value) for name, value in document.items()}
        archive.writestr(DOCUMENT, json.dumps(encoded, allow_nan=False))
    return packed.getvalue()


class Unpacked:
    """An archive's top-level entries, each decoded when it is asked for. Raises any of DAMAGE."""

    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in self._archive.infolist()) > MOST_UNPACKED_BYTES:
            raise InputError(f"It unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20:,} MB.")
        if self._archive.getinfo(DOCUMENT).file_size > MOST_DOCUMENT_BYTES:
            raise InputError(f"Its description is larger than the limit of {MOST_DOCUMENT_BYTES >> 20} MB.")
        self._document = json.loads(self._archive.read(DOCUMENT))
        self._arrays: dict[str, Array] = {}

    def __getitem__(self, name: str) -> Any:
        return self._decode(self._document[name])

    def _decode(self, node: Any) -> Any:
        if isinstance(node, list):
            return [self._decode(item) for item in node]
        if not isinstance(node, dict):
            return node
        ((tag, content),) = node.items()
        if tag == "dict":
            return {name: self._decode(value) for name, value in content.items()}
        if tag == "array":
            return self._array(content)
        return BUILDERS[tag](*self._decode(content))

    def _array(self, member: str) -> Array:
        if member not in self._arrays:
            stream = io.BytesIO(self._archive.read(member))
            np.lib.format.read_magic(stream)
            shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
            # A view of the bytes that are there, so a false header cannot make it allocate.
            self._arrays[member] = np.frombuffer(stream.read(), dtype).reshape(shape)
        return self._arrays[member]


class _Encoder:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members: dict[int, tuple[str, Array]] = {}  # holding the array keeps its id from being reused

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.generic) and value.dtype.kind not in "mM":
            value = value.item()
        match value:
            case float() if not math.isfinite(value):
                return {"float": [str(value)]}
            case None | bool() | int() | float() | str():
                return value
            case list():
                return [self.encode(item) for item in value]
            case Mapping() if all(isinstance(name, str) for name in value):
                return {"dict": {name: self.encode(item) for name, item in value.items()}}
            case np.ndarray() if not value.dtype.hasobject:
                return {"array": self._store(value)}
        tag, *parts = taken_apart(value)
        return {tag: self.encode(parts)}

    def _store(self, array: Array) -> str:
        if id(array) not in self._members:
            name = f"arrays/{len(self._members)}.npy"
            with self._archive.open(name, "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array, order="C"), (1, 0), allow_pickle=False)
            self._members[id(array)] = (name, array)
        return self._members[id(array)][0]
