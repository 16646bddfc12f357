"""Where the app's sweeps run: locally, or on the Dask cluster that whoever started the app named."""

import os
from concurrent.futures import Executor
from functools import cache

from corrcore.errors import InputError

SETTING = "CORRCORE_DASK_SCHEDULER"


@cache
def sweep_executor() -> Executor | None:
    address = os.environ.get(SETTING)
    if not address:
        return None
    try:
        from distributed import Client

        return Client(address, timeout=10, set_as_default=False).get_executor(pure=False)
    except ImportError as error:
        raise InputError(f"{SETTING} is set, but the dask extra is not installed.") from error
    except (OSError, ValueError) as error:
        raise InputError(f"The Dask scheduler that {SETTING} names does not answer.") from error
