import os
import sys

# Tests run side by side on small matrices, where more BLAS threads only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from benchmarks import harness

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")


MAIN = sys.modules["__main__"]


@pytest.fixture(autouse=True)
def own_main_module():
    """AppTest leaves its script as __main__, which every process spawned later would run."""
    sys.modules["__main__"] = MAIN


@pytest.fixture(scope="session")
def public_data():
    """Finds a public data set by name, and skips the test where it is absent."""

    def find(name):
        try:
            return harness.public_data(name)
        except harness.MissingDataError as reason:
            pytest.skip(f"{reason}: see docs/public-data.md")

    return find
