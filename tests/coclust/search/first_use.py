"""Processes that start with an empty cache of kernels."""

import os
import subprocess
import sys
from pathlib import Path

import coclust

# Most tests compile only `grow`, which takes a second.
START = """
import logging, os, sys, time
import numpy as np
import coclust
from coclust.base.search import Effort
from coclust.search import loading
from coclust.search.kernels import cache, cliques, jit
from coclust.support import cache_folders

def load(waits=True, seconds=1e6):
    loading.load(Effort(deadline=time.monotonic() + seconds), ["grow"], waits)
    state = cliques.new_state(np.array([[[0], [5]]] * 2, dtype=np.int32), 2, 1)
    print(jit.is_compiled("grow"), cliques.grow(state, 50), flush=True)

def hold(*kernels):
    "Keep every compiler waiting, until the locks that are returned are released."
    import filelock
    folder = cache_folders.find_writable_folder()
    locks = [filelock.FileLock(folder / f"{cache.name_file(name)}.lock") for name in kernels]
    for lock in locks:
        lock.acquire()
    return locks

def list_compilers():
    import psutil
    return psutil.Process().children()
"""
COMPILING = "coclust: compiling the solver's kernels; later runs reuse them\n"


def make_environment(folder):
    """Return the variables that put every possible cache inside the folder."""
    (folder / "tmp").mkdir()
    return {
        "PYTHONPATH": f"{folder}:{Path(coclust.__file__).parents[1]}",
        "NUMBA_CACHE_DIR": str(folder / "chosen"),
        "XDG_CACHE_HOME": str(folder / "home"),
        "TMPDIR": str(folder / "tmp"),
    }


def run_python(program, **environment):
    done = subprocess.run(
        [sys.executable, "-P", "-c", START + program],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        start_new_session=True,  # One test interrupts its whole group of processes.
    )
    assert done.returncode == 0, done.stderr
    return done


def list_cached(folder):
    return sorted(path.name.partition("-")[0] for path in folder.rglob("*.bin"))
