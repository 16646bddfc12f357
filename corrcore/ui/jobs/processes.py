"""Worker processes, each for one job, so that its memory goes back when it ends. One is always ready."""

import json
import os
import pickle
import secrets
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Connection, Listener
from queue import Empty, SimpleQueue
from typing import Any

BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
PATIENCE_SECONDS = 120
LOW_PRIORITY = 10


class Channel:
    """Messages between the server and a worker. Each end raises EOFError or OSError once the other goes."""

    def __init__(self, connection: "Connection[Any, Any]") -> None:
        self.connection = connection

    def send(self, message: Any) -> None:
        self.connection.send_bytes(pickle.dumps(message, protocol=5))  # keeps arrays read-only

    def receive(self) -> Any:
        return pickle.loads(self.connection.recv_bytes())


class WorkerProcess(Channel):
    def __init__(self, connection: "Connection[Any, Any]") -> None:
        super().__init__(connection)
        self.pid: int = self.receive()
        self._ending = threading.Lock()

    def give_way(self) -> None:
        """Let the server go first, where the system has priorities. Threads that start later inherit it."""
        with suppress(AttributeError, OSError):
            os.setpriority(os.PRIO_PROCESS, self.pid, LOW_PRIORITY)

    def kill(self) -> None:
        """Any thread may call it. Only the first call acts, since the pid may be given out again."""
        if self._ending.acquire(blocking=False):
            with suppress(OSError):
                os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))


class _Supply:
    def __init__(self) -> None:
        self._ready: SimpleQueue[WorkerProcess] = SimpleQueue()
        self._launcher: subprocess.Popen[bytes] | None = None
        self._listener: Listener | None = None
        self._key = secrets.token_bytes(32)
        self._lock = threading.Lock()

    def warm_up(self) -> None:
        """Start the launcher, unless it is running."""
        with self._lock:
            if self._launcher and self._launcher.poll() is None:
                return
            if self._listener is None:
                self._listener = Listener(authkey=self._key, backlog=64)
                threading.Thread(target=self._welcome, args=(self._listener,), daemon=True).start()
            settings = {**dict.fromkeys(BLAS_THREADS, "1"), **os.environ}
            self._launcher = subprocess.Popen(
                [sys.executable, "-P", "-m", "corrcore.ui.jobs.launcher"],
                stdin=subprocess.PIPE,
                bufsize=0,
                env=settings | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            )
            self._tell(json.dumps([self._listener.address, self._key.hex()]) + "\n\n")

    def take(self) -> WorkerProcess:
        """Raises OSError if none can be started."""
        for _ in range(3):  # the one that was ready, or the launcher, may have been killed meanwhile
            self.warm_up()
            self._tell("\n")
            for _ in range(PATIENCE_SECONDS):
                with suppress(Empty):
                    process = self._ready.get(timeout=1)
                    with suppress(OSError):
                        if not process.connection.poll():  # an idle worker is silent until it dies
                            return process
                    break
                if self._launcher and self._launcher.poll() is not None:
                    break
        raise OSError("No worker process could be started.")

    def _tell(self, text: str) -> None:
        assert self._launcher and self._launcher.stdin
        with suppress(OSError):
            self._launcher.stdin.write(text.encode())

    def _welcome(self, listener: Listener) -> None:
        while True:
            with suppress(EOFError, OSError, AuthenticationError):
                self._ready.put(WorkerProcess(listener.accept()))


SUPPLY = _Supply()
