import gc
import os
import signal
import threading

# Before numpy and polars load. The tests run side by side, so more threads would only wait.
os.environ.update(OPENBLAS_NUM_THREADS="1", POLARS_MAX_THREADS="1")
gc.set_threshold(100_000)  # collecting often takes a tenth of the time

import pytest
from hypothesis import HealthCheck, settings

import coclust
from coclust import datasets
from coclust.certificate import replay

os.environ["COCLUST_OFFLINE"] = "1"
os.environ.pop("COLUMNS", None)  # or messages would be wrapped
# The tests start hundreds of processes, which should not each compile the sources.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# A shell ignores SIGINT in background jobs, and processes that tests interrupt would inherit it.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("COCLUST_EXAMPLES", "60")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Have the kernels compiled while xdist's workers collect the tests."""
    if session.config.pluginmanager.has_plugin("dsession"):
        threading.Thread(target=coclust.warm_up, daemon=True).start()


@pytest.fixture(scope="session", autouse=True)
def _compiled_kernels():
    if "MUTANT_UNDER_TEST" in os.environ:  # numba cannot compile what mutmut has wrapped
        replay.compiled = lambda: replay._follow
    coclust.warm_up()
    gc.freeze()  # or every full collection walks through numba and all collected tests


@pytest.fixture
def real():
    """Loads a real data set, or skips the test on a machine that lacks it."""

    def load(name):
        try:
            return datasets.load(name)
        except coclust.DataUnavailable:
            pytest.skip(f"{name} needs COCLUST_DATA")

    return load
