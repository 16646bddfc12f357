"""The process that starts the worker processes: one for each line that it reads.

It loads the solvers once. On Linux a worker is a fork of it, which is ready at once and shares that
memory. The server itself cannot be forked, since it has threads.
"""

import gc
import json
import multiprocessing
import signal
import sys

from corrcore.running.family import FAMILY_NAMES, family_named
from corrcore.ui.jobs.solving import serve


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, whose end closes our input
    address, key = json.loads(sys.stdin.readline())
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    for name in FAMILY_NAMES:
        family_named(name)
    gc.freeze()  # or a worker's first collection would copy every shared page
    while sys.stdin.readline():
        context.Process(target=serve, args=(address, bytes.fromhex(key)), daemon=True).start()  # type: ignore[attr-defined]


if __name__ == "__main__":
    main()
