import os
import shutil
import subprocess
import sys
from pathlib import Path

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


def test_with_nowhere_to_cache_the_kernels_are_announced_and_compiled_anyway(tmp_path):
    # A file where each cache folder would go stops root too, which permissions would not.
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(coclust.__file__).parent, tmp_path / "coclust", ignore=ignore)
    (blocked := tmp_path / "coclust/methods/lazy/kernels/__pycache__").touch()
    program = """
from coclust.methods.lazy.kernels import cliques, jit, loading
examples = {cliques.grow: loading._examples()[cliques.grow]}  # the next test compiles them all
loading._examples = lambda: examples
coclust.warm_up()
print(jit.is_compiled(), cliques.grow(*examples[cliques.grow]) is not None)
"""
    done = python(
        program,
        PYTHONPATH=str(tmp_path),
        **dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked)),
    )
    assert done.stdout == "True True\n"
    assert "compiling the solver's kernels" in done.stderr
    assert "no cache can be written" in done.stderr


def test_a_time_limit_does_not_wait_for_the_first_compilation(tmp_path):
    program = """
from coclust.methods.lazy.kernels import jit
matrix = coclust.datasets.uniform(3000, 30)
print(coclust.solve(matrix, 3, 3, time_limit=1.5).status, jit.is_compiled())
print(coclust.solve(matrix, 3, 3, time_limit=200).status, jit.is_compiled())
"""
    done = python(program, NUMBA_CACHE_DIR=str(tmp_path))
    assert done.stdout == "feasible False\noptimal True\n"
    assert done.stderr.count("compiling") == 1
    assert list(tmp_path.rglob("*.nbi"))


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
