"""When kernels are compiled, and what happens if that goes wrong."""

import ctypes
import os
import pty
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import coclust
from coclust import datasets
from coclust.search import loading
from coclust.search.kernels import cliques, compiler, jit
from coclust.search.kernels.examples import EXAMPLES
from tests.coclust.search.first_use import (
    COMPILING,
    START,
    list_cached,
    make_environment,
    run_python,
)


@pytest.fixture
def fresh(tmp_path):
    return make_environment(tmp_path)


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
    assert run_python(program).stderr == ""


def test_every_kernel_has_an_example_and_is_loaded_for_some_work():
    assert set(loading.EVERY_KERNEL) == set(EXAMPLES)
    kernels = {
        name
        for module in list(sys.modules.values())
        if getattr(module, "__package__", None) == jit.__package__
        for name, value in vars(module).items()
        if getattr(value, "__code__", None) is cliques.grow.__code__
    }
    assert kernels == set(EXAMPLES)


def test_a_small_instance_compiles_nothing_and_gets_the_same_answer(fresh):
    program = """
result = coclust.solve(coclust.datasets.uniform(6, 7, 40), 3, 3)
assert "numba" not in sys.modules
assert not list_compilers()
print(result.row_labels, result.column_labels)
"""
    compiled = coclust.solve(datasets.uniform(6, 7, 40), 3, 3)
    done = run_python(program, **fresh)
    assert (done.stdout, done.stderr) == (f"{compiled.row_labels} {compiled.column_labels}\n", "")


@pytest.mark.parametrize(
    ("shape", "k", "l", "options"),
    [
        ((28, 26), 5, 5, {}),
        ((1500, 5), 2, 2, {}),  # More lines misfit than an extension looks at.
        ((40, 30), 22, 30, {}),  # This is a colouring.
        ((60, 6), 5, 2, {"ordered": "rows"}),
    ],
)
def test_a_seed_fixes_the_result_whatever_is_compiled(monkeypatch, shape, k, l, options):
    def solve():
        result = coclust.solve(datasets.uniform(*shape, 200), k, l, refine=False, **options)
        return result.row_labels.tolist(), result.column_labels.tolist(), result.stats.dead_ends

    expected = solve()
    every_kernel = dict(jit._installed)
    monkeypatch.setattr(loading, "_given_up", set(every_kernel))
    for compiled in ([], ["branch", "pack"]):
        monkeypatch.setattr(jit, "_installed", {name: every_kernel[name] for name in compiled})
        assert solve() == expected


def test_only_the_kernels_that_are_needed_are_compiled_and_that_is_said_once(fresh, tmp_path):
    program = "load()\nloading.load(Effort(), ['find_fitting', 'descend'])"
    program += "\nassert not list_compilers()"
    done = run_python(program, **fresh)
    assert (done.stdout, done.stderr) == ("True 2\n", COMPILING)
    assert list_cached(tmp_path) == ["descend", "find_fitting", "grow"]
    assert run_python(program, **fresh).stderr == ""


def test_the_search_goes_on_in_the_interpreter_while_its_kernel_is_compiled(fresh):
    program = """
locks = hold(*loading.EVERY_KERNEL)
loading._COMPILE_AFTER_SECONDS = 0
print(coclust.solve(coclust.datasets.uniform(28, 26, 200), 5, 5, refine=False).status)
assert list_compilers()
for compiler in list_compilers():
    compiler.kill()
"""
    done = run_python(program, **fresh)
    assert (done.stdout, done.stderr) == ("optimal\n", COMPILING)


def test_no_time_limit_waits_for_the_first_compilation(fresh):
    program = """
import threading
locks = hold(*loading.EVERY_KERNEL)
matrix = coclust.datasets.uniform(3000, 30)

def solve():
    print(coclust.solve(matrix, 2, 3, time_limit=0.2, refine=False).status, flush=True)

def end_compilers():
    for compiler in list_compilers():
        compiler.kill()

while not list_compilers():
    coclust.solve(matrix, 2, 3, time_limit=0.2, refine=False)
if not (child := os.fork()):
    solve()
    end_compilers()
    os._exit(0)
os.waitpid(child, 0)
waiting = threading.Thread(target=loading.load, args=[Effort(), ["find_fitting"]])
waiting.start()
solve()
locks[loading.EVERY_KERNEL.index("find_fitting")].release()
waiting.join()
end_compilers()
print(jit.is_compiled("find_fitting"))
"""
    assert run_python(program, **fresh).stdout == "feasible\nfeasible\nTrue\n"


START_A_COMPILER = """
(lock,) = hold("grow")
def start():
    while not list_compilers():
        try:
            load(seconds=0.2)
        except coclust.base.search.OutOfTime:
            pass
"""


def test_a_compiler_that_dies_is_started_again_with_a_warning(fresh):
    program = """
start()
list_compilers()[0].kill()
lock.release()
load(seconds=50)
"""
    done = run_python(START_A_COMPILER + program, **fresh)
    assert done.stdout == "True 2\n"
    assert "the compiler was ended by a signal (Killed), and is started again" in done.stderr


def test_the_stop_button_of_a_notebook_spares_the_compiler(fresh):
    program = """
import signal
start()
try:
    os.killpg(0, signal.SIGINT)
    time.sleep(60)
except KeyboardInterrupt:
    lock.release()
load(seconds=50)
"""
    done = run_python(START_A_COMPILER + program, **fresh)
    assert (done.stdout, done.stderr) == ("True 2\n", COMPILING)


@pytest.mark.parametrize(
    ("numba", "warning"),
    [
        ("raise ImportError('it needs an older numpy')", "far slower: ImportError('it needs an"),
        ("import os; os._exit(7)", "the compiler ended with status 7, so the solver is far slower"),
    ],
)
def test_a_numba_that_fails_leaves_the_kernels_interpreted(fresh, tmp_path, numba, warning):
    (tmp_path / "numba.py").write_text(numba)
    program = """
for _ in range(2):
    print(coclust.solve(coclust.datasets.uniform(30, 30), 2, 3, workers=2).cost)
"""
    done = run_python(program, **fresh)
    assert done.stdout == f"{coclust.solve(datasets.uniform(30, 30), 2, 3).cost}\n" * 2
    assert done.stderr.count(warning) == 1


def test_a_numba_without_a_private_option_still_compiles(fresh, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("""
from numba.core.cpu import _options_mixin as options
options._renamed = options._nrt
del options._nrt
""")
    done = run_python("load()", **fresh)
    assert (done.stdout, done.stderr.count("this numba lacks an option")) == ("True 2\n", 1)


def test_code_that_reads_its_arrays_otherwise_than_we_pack_them_is_not_kept(fresh, tmp_path):
    # The shape comes in reverse, as it would if numba changed its layout.
    (tmp_path / "sitecustomize.py").write_text("""
from coclust.search.kernels import jit
usual = jit._array_layout
def reversed_layout(dtype, axes, is_contiguous):
    kind, pack = usual(dtype, axes, is_contiguous)
    return kind, lambda *words: pack(*words[:5], *words[5 : 5 + axes][::-1], *words[5 + axes :])
jit._array_layout = reversed_layout
""")
    done = run_python("load()", **fresh)
    assert done.stdout == "False 2\n"
    assert "grow differs from its interpreted form" in done.stderr
    assert list_cached(tmp_path) == []


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_has_its_kernel_write_something(name):
    kernel, prepare = EXAMPLES[name]
    arguments = prepare()
    before = [np.array(value) for value in compiler._list_values(arguments)]
    kernel(*arguments)
    assert not all(map(compiler._are_equal, before, compiler._list_values(arguments)))


def test_with_numba_switched_off_the_kernels_are_interpreted():
    program = """
coclust.warm_up()
for shape in ((30, 30), (3000, 30)):
    print(coclust.solve(coclust.datasets.uniform(*shape), 2, 3, time_limit=100, workers=2).cost)
"""
    done = run_python(program, NUMBA_DISABLE_JIT="1")
    costs = [coclust.solve(datasets.uniform(m, 30), 2, 3).cost for m in (30, 3000)]
    assert (list(map(float, done.stdout.split())), done.stderr) == (costs, "")


def test_where_executable_memory_is_forbidden_cached_kernels_are_not_run():
    set_mdwe = 65
    get_mdwe = 66
    if sys.platform != "linux" or ctypes.CDLL(None).prctl(get_mdwe, 0, 0, 0, 0) < 0:
        pytest.skip("needs Linux 6.3 or later")
    program = f"""
import ctypes
assert ctypes.CDLL(None).prctl({set_mdwe}, 1, 0, 0, 0) == 0
load()
from coclust.certificate import replay
print(replay.compiled())
"""
    done = run_python(program)
    assert done.stdout == "False 2\nNone\n"
    assert "cannot allocate executable memory" in done.stderr


def test_a_terminal_shows_how_far_the_compilation_is(fresh):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-P", "-c", START + "load()"]
    environment = os.environ | fresh | {"TERM": "xterm"}
    shown = b""
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=theirs):
        os.close(theirs)
        with suppress(OSError):  # Linux raises this at the end of a terminal's output.
            while text := os.read(ours, 4096):
                shown += text
    os.close(ours)
    assert shown.count(COMPILING.strip().encode()) == 1
    assert b"0 of 1 kernels are done" in shown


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
    assert run_python(program).stdout == "interrupted True\noptimal\n"
