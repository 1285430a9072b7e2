import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import coclust
from coclust import datasets


def python(program, **environment):
    done = subprocess.run(
        [sys.executable, "-P", "-c", f"import coclust, sys\n{program}"],
        env={**os.environ, "PYTHONPATH": str(Path(coclust.__file__).parents[1]), **environment},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done


def test_the_import_and_small_or_polynomial_instances_do_not_load_numba():
    program = """
assert not {"numba", "scipy", "pysat", "polars", "sklearn", "experiments"} & set(sys.modules)
result = coclust.solve(coclust.datasets.uniform(6, 7, 40), 3, 3)
coclust.solve(coclust.datasets.uniform(300, 300), 1, 5, refine=False)
coclust.solve(coclust.datasets.planted(300, 300, 4, 4, 50), 4, 4, refine=False)
assert "numba" not in sys.modules
print(result.row_labels, result.column_labels)
"""
    compiled = coclust.solve(datasets.uniform(6, 7, 40), 3, 3)
    assert python(program).stdout == f"{compiled.row_labels} {compiled.column_labels}\n"


ONE_KERNEL = """
from coclust.methods.lazy.kernels import cliques, jit, loading
examples = {cliques.grow: loading._examples()[cliques.grow]}  # all would take long
loading._examples = lambda: examples
"""


@pytest.fixture
def read_only(tmp_path):
    """A file where each cache folder would go stops root too, which permissions would not."""
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(coclust.__file__).parent, tmp_path / "coclust", ignore=ignore)
    (blocked := tmp_path / "coclust/methods/lazy/kernels/__pycache__").touch()
    folders = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    return {"PYTHONPATH": str(tmp_path), "TMPDIR": str(tmp_path), **folders}


def test_with_nowhere_to_cache_only_a_call_with_time_to_spare_compiles(read_only, tmp_path):
    (shared := tmp_path / f"coclust-kernels-{os.getuid()}").mkdir()
    shared.chmod(0o777)  # another user could put code there
    program = """
from coclust.base.search import Effort
import time
loading.load(Effort(deadline=time.monotonic() + 10))
print(jit.is_compiled())
loading.load(Effort())
print(jit.is_compiled(), cliques.grow(*examples[cliques.grow]) is not None)
"""
    done = python(ONE_KERNEL + program, **read_only)
    assert done.stdout == "False\nTrue True\n"
    assert "compiling the solver's kernels, about 10 s (no cache can be written)" in done.stderr
    assert not list(shared.iterdir())


def test_no_time_limit_waits_for_the_first_compilation(read_only, tmp_path):
    program = """
import os, threading, time
from coclust.methods.lazy.kernels import jit, loading
matrix = coclust.datasets.uniform(3000, 30)

def solve(limit):
    print(coclust.solve(matrix, 3, 3, time_limit=limit).status, jit.is_compiled(), flush=True)

while loading._compiler is None:
    coclust.solve(matrix, 3, 3, time_limit=0.5)
threading.Thread(target=loading.load, args=[loading.Effort()]).start()
while not loading._lock.locked():
    time.sleep(0.01)
solve(0.3)
if not (child := os.fork()):
    solve(0.6)
    if loading._compiler:
        loading._compiler.kill()
    os._exit(0)
os.waitpid(child, 0)
solve(200)
"""
    done = python(program, **read_only)
    assert done.stdout == "feasible False\nfeasible False\noptimal True\n"
    assert list(tmp_path.glob("coclust-kernels-*/**/*.nbi"))


def test_a_numba_without_a_private_option_still_compiles(tmp_path):
    program = """
from numba.core.cpu import _options_mixin as options
options._renamed = options._nrt
del options._nrt
"""
    run = "loading.compile_here()\nprint(jit.is_compiled())"
    done = python(program + ONE_KERNEL + run, NUMBA_CACHE_DIR=str(tmp_path))
    assert (done.stdout, done.stderr.count("this numba lacks an option")) == ("True\n", 1)


def test_a_numba_that_fails_leaves_the_kernels_interpreted():
    program = """
import numba.extending
del numba.extending.type_callable
for _ in range(2):
    print(coclust.solve(coclust.datasets.uniform(30, 30), 2, 3, workers=2).cost)
"""
    done = python(program)
    assert done.stdout == f"{coclust.solve(datasets.uniform(30, 30), 2, 3).cost}\n" * 2
    assert done.stderr.count("numba failed") == 1


def test_with_numba_switched_off_the_kernels_are_interpreted():
    program = """
coclust.warm_up()
for shape in ((30, 30), (3000, 30)):
    print(coclust.solve(coclust.datasets.uniform(*shape), 2, 3, time_limit=100, workers=2).cost)
"""
    done = python(program, NUMBA_DISABLE_JIT="1")
    costs = [coclust.solve(datasets.uniform(m, 30), 2, 3).cost for m in (30, 3000)]
    assert (list(map(float, done.stdout.split())), done.stderr) == (costs, "")


def test_a_cached_kernel_is_not_reused_after_a_helper_in_another_file_changes(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(coclust.__file__).parent, tmp_path / "coclust", ignore=ignore)
    program = """
import numpy as np
from coclust.methods.lazy.kernels import cliques, jit
state = cliques.new_state(np.array([[[0], [5]]] * 2, dtype=np.int32), 2, seed=1)
jit.compile_all({cliques.grow: (state, 0)})
print(cliques.grow(state, 50))
"""
    settings = {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert python(program, **settings).stdout == "2\n"
    assert list((tmp_path / "cache").rglob("*.nbi"))
    helper = next(tmp_path.rglob("spans.py"))
    helper.write_text(helper.read_text().replace("out[other] = found", "out[other] = False"))
    assert python(program, **settings).stdout == "1\n"


def test_ctrl_c_while_numba_loads_does_not_spoil_the_next_solve():
    program = """
import signal

def interrupt_once(event, arguments):
    if event == "import" and arguments[0] == "numba.core.types" and not sent:
        sent.append(True)
        signal.raise_signal(signal.SIGINT)

sent, matrix = [], coclust.datasets.uniform(3000, 30)
sys.addaudithook(interrupt_once)
try:
    coclust.solve(matrix, 3, 3)
except KeyboardInterrupt:
    print("interrupted", "numba" in sys.modules)
print(coclust.solve(matrix, 3, 3).status)
"""
    assert python(program).stdout == "interrupted True\noptimal\n"
