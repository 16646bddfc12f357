"""A result's answer as the files that the app offers."""

import os
import warnings
from pathlib import Path
from typing import Any

from corrcore.errors import InputError
from corrcore.running.family import family_of
from corrcore.running.results import Result


def to_files(result: Result[Any, Any], folder: str | os.PathLike[str]) -> list[Path]:
    """Write the app's downloads, such as the matches, into a folder.

    Parameters
    ----------
    result : Result
        A run that has ended.
    folder : path
        It is made if need be. Files of the same names are replaced.

    Returns
    -------
    list of Path
        The files, the main one first. One that is too large for its format is left out, with a warning.

    Examples
    --------
    >>> import tempfile, corrcore as cc
    >>> result = cc.solve(cc.example("blocks", "synthetic", rows=20).problem)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     "matches.csv" in [path.name for path in cc.to_files(result, folder)]
    True
    """
    downloads = family_of(result.problem).downloads(result)
    Path(folder).mkdir(parents=True, exist_ok=True)
    written = []
    for download in downloads:
        try:
            (path := Path(folder, download.file_name)).write_bytes(download.content())
            written.append(path)
        except InputError as error:
            warnings.warn(f"{download.file_name} was not written. {error}", stacklevel=2)
    return written
