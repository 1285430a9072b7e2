import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import coclust
from coclust import datasets
from coclust.search.kernels import cliques


def python(program, **environment):
    done = subprocess.run(
        [sys.executable, "-P", "-c", f"import coclust, sys\n{program}"],
        env={**os.environ, "PYTHONPATH": str(Path(coclust.__file__).parents[1]), **environment},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done


def test_with_cached_kernels_solving_loads_neither_numba_nor_the_verifier():
    program = """
assert not {"llvmlite", "scipy", "pysat", "polars", "sklearn", "experiments"} & set(sys.modules)
coclust.solve(coclust.datasets.uniform(300, 300), 1, 5, refine=False)
coclust.solve(coclust.datasets.planted(300, 300, 4, 4, 50), 4, 4, refine=False)
assert "llvmlite" not in sys.modules
assert coclust.solve(coclust.datasets.uniform(3000, 30), 3, 3).stats.refining_seconds
coclust.warm_up()
assert not {"numba", "coclust.certificate", "coclust.io"} & set(sys.modules)
"""
    assert python(program).stderr == ""


# All kernels would take long. This one is compiled once no file says to hold.
ONE_KERNEL = """
import os, time
def examples(all=examples):
    while os.path.exists(os.path.join(os.environ["TMPDIR"], "hold")):
        time.sleep(0.01)
    return {cliques.grow: all()[cliques.grow]}
"""
GROW = """
import numpy as np
from coclust.base.search import Effort
from coclust.search import loading
from coclust.search.kernels import cliques, jit
def grow():
    return cliques.grow(cliques.new_state(np.array([[[0], [5]]] * 2, dtype=np.int32), 2, 1), 50)
"""


@pytest.fixture
def fresh(tmp_path):
    """The environment of a copy that has never compiled, and caches in `cache`."""
    ignore = shutil.ignore_patterns("*.bin")
    shutil.copytree(Path(coclust.__file__).parent, tmp_path / "coclust", ignore=ignore)
    with (tmp_path / "coclust/search/kernels/compiler.py").open("a") as compiler:
        compiler.write(ONE_KERNEL)
    folders = {"PYTHONPATH": tmp_path, "TMPDIR": tmp_path, "NUMBA_CACHE_DIR": tmp_path / "cache"}
    return {name: str(path) for name, path in folders.items()}


@pytest.fixture
def read_only(fresh, tmp_path):
    """A file where each cache folder would go stops root too, which permissions would not."""
    shutil.rmtree(blocked := tmp_path / "coclust/search/kernels/__pycache__", ignore_errors=True)
    blocked.touch()
    return fresh | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))


def test_a_small_instance_waits_for_no_compilation_and_gets_the_same_answer(fresh):
    program = """
result = coclust.solve(coclust.datasets.uniform(6, 7, 40), 3, 3)
assert "numba" not in sys.modules
print(result.row_labels, result.column_labels)
"""
    compiled, done = coclust.solve(datasets.uniform(6, 7, 40), 3, 3), python(program, **fresh)
    assert (done.stdout, done.stderr) == (f"{compiled.row_labels} {compiled.column_labels}\n", "")


def test_with_nowhere_to_cache_only_a_call_with_time_to_spare_compiles(read_only, tmp_path):
    (shared := tmp_path / f"coclust-kernels-{os.getuid()}").mkdir()
    shared.chmod(0o777)  # another user could put code there
    program = """
import time
loading.load(Effort(deadline=time.monotonic() + 10))
print(jit.is_compiled())
loading.load(Effort())
print(jit.is_compiled(), grow())
"""
    done = python(GROW + program, **read_only)
    assert done.stdout == "False\nTrue 2\n"
    assert "compiling the solver's kernels, about 30 s (no cache can be written)" in done.stderr
    assert not list(shared.iterdir())


def test_no_time_limit_waits_for_the_first_compilation(read_only, tmp_path):
    (tmp_path / "hold").touch()
    program = """
import os, threading, time
matrix = coclust.datasets.uniform(3000, 30)

def solve(limit):
    result = coclust.solve(matrix, 2, 3, time_limit=limit, refine=False)
    print(result.status, jit.is_compiled(), flush=True)

while loading._compiler is None:
    coclust.solve(matrix, 2, 3, time_limit=0.1)
threading.Thread(target=loading.load, args=[Effort()]).start()
while not loading._lock.locked():
    time.sleep(0.01)
solve(0.1)
if not (child := os.fork()):
    solve(0.1)
    if loading._compiler:
        loading._compiler.kill()
    os._exit(0)
os.waitpid(child, 0)
os.remove(os.path.join(os.environ["TMPDIR"], "hold"))
solve(200)
"""
    done = python(GROW + program, **read_only)
    assert done.stdout == "feasible False\nfeasible False\noptimal True\n"
    assert list(tmp_path.glob("coclust-kernels-*/*.bin"))


def test_a_numba_without_a_private_option_still_compiles(fresh):
    program = """
from numba.core.cpu import _options_mixin as options
options._renamed = options._nrt
del options._nrt
jit.install(loading.compile_here())
print(jit.is_compiled(), grow())
"""
    done = python(GROW + program, **fresh)
    assert (done.stdout, done.stderr.count("this numba lacks an option")) == ("True 2\n", 1)


def test_a_numba_that_fails_leaves_the_kernels_interpreted(fresh, tmp_path):
    (tmp_path / "numba.py").write_text("raise ImportError('it needs an older numpy')")
    program = """
for _ in range(2):
    print(coclust.solve(coclust.datasets.uniform(30, 30), 2, 3, workers=2).cost)
"""
    done = python(program, **fresh)
    assert done.stdout == f"{coclust.solve(datasets.uniform(30, 30), 2, 3).cost}\n" * 2
    assert done.stderr.count("numba failed") == done.stderr.count("an older numpy") == 1


def test_with_numba_switched_off_the_kernels_are_interpreted():
    program = """
coclust.warm_up()
for shape in ((30, 30), (3000, 30)):
    print(coclust.solve(coclust.datasets.uniform(*shape), 2, 3, time_limit=100, workers=2).cost)
"""
    done = python(program, NUMBA_DISABLE_JIT="1")
    costs = [coclust.solve(datasets.uniform(m, 30), 2, 3).cost for m in (30, 3000)]
    assert (list(map(float, done.stdout.split())), done.stderr) == (costs, "")


def test_cached_code_is_not_used_once_it_is_damaged_or_a_helper_has_changed(fresh, tmp_path):
    load = GROW + "loading.load(Effort(), waits=False)\nprint(jit.is_compiled(), grow())"
    python(GROW + "loading.compile_here()", **fresh)
    assert python(load, **fresh).stdout == "True 2\n"
    (cached,) = (tmp_path / "cache").iterdir()
    cached.write_bytes((code := cached.read_bytes()).replace(b"ELF", b"ELK") + b".")
    assert python(load, **fresh).stdout == "False 2\n"
    cached.write_bytes(code)
    helper = next(tmp_path.rglob("spans.py"))
    helper.write_text(helper.read_text().replace("out[other] = found", "out[other] = False"))
    assert python(load, **fresh).stdout == "False 1\n"


def test_machine_code_is_never_given_an_array_of_another_type_or_layout():
    state = cliques.new_state(np.zeros((2, 4, 1), dtype=np.int32), 2, seed=1)
    for spans in (state.spans.astype(np.int16), np.asfortranarray(state.spans)):
        with pytest.raises(RuntimeError, match="failed on the types"):
            cliques.grow(replace(state, spans=spans), 1)


def test_ctrl_c_while_the_kernels_load_does_not_spoil_the_next_solve():
    program = """
import signal

def interrupt_once(event, arguments):
    if event == "import" and arguments[0] == "llvmlite.binding.module" and not sent:
        sent.append(True)
        signal.raise_signal(signal.SIGINT)

sent, matrix = [], coclust.datasets.uniform(3000, 30)
sys.addaudithook(interrupt_once)
try:
    coclust.solve(matrix, 3, 3)
except KeyboardInterrupt:
    print("interrupted", "llvmlite.binding" in sys.modules)
print(coclust.solve(matrix, 3, 3).status)
"""
    assert python(program).stdout == "interrupted True\noptimal\n"
