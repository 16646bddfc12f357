"""Where the app's sweeps run: locally, or on the Dask cluster that whoever started the app named."""

import os
import threading
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

from corrcore.errors import InputError

SETTING = "CORRCORE_DASK_SCHEDULER"
PATIENCE_SECONDS = 10

_clients: dict[str, Any] = {}  # by address, shared by all visitors
_lock = threading.Lock()


def sweep_executor() -> Executor | None:
    """Connects again if the scheduler was restarted since the last sweep."""
    address = os.environ.get(SETTING)
    if not address:
        return None
    with _lock:
        if address in _clients and not _answers(_clients[address]):
            with suppress(OSError, RuntimeError):
                _clients.pop(address).close(timeout=1)
        if address not in _clients:
            _clients[address] = _connect(address)
        return _clients[address].get_executor(pure=False)


def _answers(client: Any) -> bool:
    with suppress(OSError, RuntimeError, AttributeError):  # a client that is closing has no scheduler
        if client.status == "running":
            return bool(client.sync(client.scheduler.identity, callback_timeout=PATIENCE_SECONDS))
    return False


def _connect(address: str) -> Any:
    try:
        from distributed import Client

        return Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
    except ImportError as error:
        raise InputError(f"{SETTING} is set, but the dask extra is not installed.") from error
    except (OSError, ValueError) as error:
        raise InputError(f"The Dask scheduler that {SETTING} names does not answer.") from error
