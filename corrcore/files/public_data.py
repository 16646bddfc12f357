"""Public data sets that corrcore may not ship, in the folder that CORRCORE_PUBLIC_DATA names."""

import os
from dataclasses import dataclass
from pathlib import Path

from corrcore.errors import InputError

VARIABLE = "CORRCORE_PUBLIC_DATA"


class MissingDataError(InputError):
    """A public data set is not on this machine."""


def public_data(name: str) -> Path:
    """The file or subfolder `name` of the public data folder."""
    folder = os.environ.get(VARIABLE)
    if not folder or not (Path(folder) / name).exists():
        raise MissingDataError(f"{name} is not in the folder that {VARIABLE} names")
    return Path(folder) / name


@dataclass(frozen=True)
class DataSet:
    """Files that the user fetches, and then uploads or puts in `folder` of the public data folder."""

    title: str
    folder: str
    files: tuple[str, ...]
    source: str  # the address to fetch them from
    credit: str  # with the terms of use

    @property
    def present(self) -> bool:
        try:
            return all(public_data(f"{self.folder}/{name}").is_file() for name in self.files)
        except MissingDataError:
            return False

    def read(self) -> dict[str, bytes]:
        """Each file's content, by its name."""
        if not self.present:
            raise MissingDataError(
                f"{self.title} is not shipped with corrcore. Get {', '.join(self.files)} from {self.source}, "
                f"and put them under {self.folder}/ in the folder that {VARIABLE} names"
            )
        return {name: public_data(f"{self.folder}/{name}").read_bytes() for name in self.files}
