"""An edit to anything that a run loaded makes it run again."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

import coclust
from experiments.plan.catalogue import Catalogue
from experiments.plan.config import read_request
from experiments.plan.runs import make_plan
from tests.experiments.foreign.test_executables import add_program
from tests.experiments.run.test_faults import eventually
from tests.experiments.store.test_resume import records

ANSWER = '{"row_labels": [0] * 12, "column_labels": [0] * 12, "value": value}'
LOADS = {
    "by_name": "value = importlib.import_module('helper_' + 'a').VALUE",
    "by_path": "sys.path.append('elsewhere'); import helper_b; value = helper_b.VALUE",
    "by_file": "value = runpy.run_path('elsewhere/helper_c.py')['VALUE']",
    "killed": "report(value=importlib.import_module('helper_d').VALUE); time.sleep(100)",
    "listed": "value = int(open('mine/table/value.txt').read())",
    "linked": "value = ctypes.CDLL('./libvalue.so').value()",
    "moved": "os.chdir('elsewhere'); value = ctypes.CDLL('./libother.so').value()",
    "script": "value = int(subprocess.check_output(['sh', 'say.sh'], cwd='elsewhere'))",
    "zipped": "sys.path.append('elsewhere/code.zip'); import helper_z; value = helper_z.VALUE",
    "untouched": "value = 1",
}
PROGRAM = r"""
#include <stdio.h>
int value(void);
int main(void) { printf("{\"value\": %d, \"lower_bound\": 0}\n", value()); }
"""


def write_values(harness, value):
    for path in ("mine/helper_a", "elsewhere/helper_b", "elsewhere/helper_c", "mine/helper_d"):
        harness.write(f"{path}.py", f"VALUE = {value}")
    harness.write("mine/table/value.txt", str(value))
    harness.write("value.c", f"int value(void) {{ return {value}; }}")
    subprocess.run(
        "cc -shared -fPIC -o libvalue.so value.c".split(), cwd=harness.folder, check=True
    )
    for copy in ("elsewhere/libother.so", "mine/build/libvalue.so"):
        harness.write(copy, "")
        shutil.copy(harness.folder / "libvalue.so", harness.folder / copy)
    harness.write("elsewhere/say.sh", f"echo {value}")
    with zipfile.ZipFile(harness.folder / "elsewhere/code.zip", "w") as archive:
        archive.writestr("helper_z.py", f"VALUE = {value}")


def test_helpers_libraries_and_listed_files_count_however_they_are_loaded(harness):
    if shutil.which("cc") is None or sys.platform != "linux":
        pytest.skip("needs a C compiler and Linux")
    code = "import ctypes, importlib, os, runpy, subprocess, sys, time\n"
    for name, load in LOADS.items():
        code += f"def {name}(matrix, k, l, report):\n    {load}\n    return {ANSWER}\n"
    harness.add_solvers(code, *LOADS)
    harness.write("mine/solver/listed.yaml", "_target_: my_solvers.listed\nfiles: [table]")
    write_values(harness, 1)
    harness.write("main.c", PROGRAM)
    link = f"cc -o mine/program main.c -L. -lvalue -Wl,-rpath,{harness.folder}"
    subprocess.run(link.split(), cwd=harness.folder, check=True)
    harness.write("mine/solver/program.yaml", 'command: [./program, "{matrix}"]')
    subprocess.run(
        "cc -o mine/build/real main.c ./libvalue.so".split(), cwd=harness.folder, check=True
    )
    add_program(harness.folder / "mine", "wrapper", "cd ../build && exec ./real")
    plan = "-cd", "mine", f"solver={','.join(LOADS)},program,wrapper", "time_limit=0.5"
    harness("run", *plan)
    assert "12 stored, 0 to do" in harness("plan", *plan)
    assert not any(str(harness.folder) in path.read_text() for path in records(harness))

    write_values(harness, 22)
    assert "helper_a.py has changed since 1 of the runs of by_name" in harness("report", *plan)
    assert "1 stored, 11 to do" in harness("run", *plan)
    assert harness.runs()["value"].to_list() == [22] * 9 + [1, 22, 22]
    assert len(records(harness)) == 12 + 11, "what is outdated is kept"


@pytest.mark.skipif(sys.platform != "linux", reason="needs the GNU linker")
def test_a_program_that_is_rebuilt_while_it_runs_is_run_again(harness):
    harness.write("mine/solver/inner", "")
    shutil.copy(shutil.which("true"), harness.folder / "mine/solver/inner")
    rebuild = "[ -e done ] || { echo >> inner; : > done; }"
    add_program(
        harness.folder / "mine", "outer", f"./inner; {rebuild}; echo '{{\"lower_bound\": 0}}'"
    )
    for _ in range(2):
        assert "0 stored, 1 to do" in harness("run", "-cd", "mine", "solver=outer")
    assert "1 stored, 0 to do" in harness("plan", "-cd", "mine", "solver=outer")


def test_an_edit_between_planning_and_running_is_not_stored_under_the_old_key(harness):
    waits = "import os, time\ndef waits(matrix, k, l):\n    open('begun', 'w').close()\n"
    harness.add_solvers(waits + "    while not os.path.exists('go'): time.sleep(0.02)", "waits")
    harness.write("mine/later.py", first := f"def solve(matrix, k, l, value=1): return {ANSWER}")
    harness.write("mine/solver/later.yaml", "_target_: later.solve")
    with harness.start("run", "-cd", "mine", "solver=waits,later") as sweep:
        assert eventually((harness.folder / "begun").exists)
        harness.write("mine/later.py", first.replace("=1", "=22"))
        harness.write("go", "")
        assert "later.py changed while the sweep was running" in sweep.communicate(timeout=60)[0]
    harness.write("mine/later.py", first)
    harness("run", "-cd", "mine", "solver=later")
    assert harness.runs()["value"].item() == 1


def test_a_listed_file_must_exist_unless_the_function_has_its_own_use_for_files(tmp_path):
    (tmp_path / "solver").mkdir()
    for name, parameters in (("plain_one", ""), ("with_files", "files")):
        (tmp_path / f"{name}.py").write_text(f"def solve(matrix, k, l, {parameters}): pass")
        (tmp_path / f"solver/{name}.yaml").write_text(f"_target_: {name}.solve\nfiles: 3")
    assert make_plan(read_request(["solver=with_files"], Catalogue([tmp_path])))
    with pytest.raises(Exception, match="`files` has '3', but there is no such file"):
        make_plan(read_request(["solver=plain_one"], Catalogue([tmp_path])))


def test_a_program_and_its_script_are_found_in_solver_or_beside_it(harness):
    add_program(harness.folder / "mine", "inside", 'exec sh "$1"', 'script.sh, "{matrix}"')
    harness.write("mine/script.sh", """echo '{"lower_bound": 0.25}'""")
    shutil.copy(harness.folder / "mine/solver/inside", harness.folder / "mine/beside")
    harness.write("mine/solver/beside.yaml", 'command: [./beside, script.sh, "{matrix}"]')
    harness.write("mine/solver/inner.py", "def solve(*_): return {'lower_bound': 0.25}")
    harness.write("mine/solver/module.yaml", "_target_: inner.solve")
    harness("run", "-cd", "mine", "solver=inside,beside,module")
    assert harness.runs()["lower_bound"].to_list() == [0.25] * 3


# Each method in a fork of its own, on a matrix large enough for the compiled kernels.
EACH_METHOD = """
import json, os, sys, coclust
from coclust.datasets import planted
before = set(sys.modules)
for method, (sigma, k, l, consecutive) in json.loads(sys.argv[1]).items():
    if os.fork() == 0:
        matrix = planted(30, 20, k, l, sigma, 0.5, consecutive=consecutive)
        coclust.solve(matrix, k, l, method, consecutive, time_limit=5 if method == "auto" else 1)
        new = (sys.modules[name] for name in set(sys.modules) - before if "coclust" in name)
        print(json.dumps([method, [module.__file__ for module in new]]), flush=True)
        os._exit(0)
    os.wait()
"""


def test_the_key_of_each_method_covers_every_module_that_its_solve_loads():
    cases = dict.fromkeys(coclust.METHODS, (3, 2, 2, False))
    cases |= dict.fromkeys(("auto", "lazy"), (50, 3, 3, False)) | {"zero_cost": (2, 2, 2, False)}
    cases |= {"one_row_block": (3, 1, 2, False), "one_sided": (3, 2, 20, False)}
    cases |= {"cut_enumeration": (3, 2, 2, True), "row_enumeration": (3, 1, 2, False)}
    command = [sys.executable, "-c", EACH_METHOD, json.dumps(cases)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = dict(map(json.loads, done.stdout.splitlines()))
    assert set(loaded) == set(coclust.METHODS), done.stderr
    assert any(path.endswith("depth_first.py") for path in loaded["lazy"])
    words = [f"solver.method={','.join(coclust.METHODS)}"]
    for run in make_plan(read_request(words, Catalogue())):
        paths = set(map(os.path.normpath, loaded[run.solver["method"]]))
        assert paths <= set(run.sources)


def test_a_record_with_a_malformed_field_is_damaged_and_run_again(harness):
    faults = [
        {"trace": [[0.1, 2]]},
        {"trace": [["soon", 2, 1]]},
        {"trace": 7},
        {"trace": [[0.1, float("nan"), None]]},
        {"seconds": -1},
        {"seconds": None, "status": "optimal"},
        {"row_labels": [0]},
        {"trace": [5]},
        {"cost": "low"},
        {"counters": {"nodes": [1]}},
        {"loaded": ["helper.py"]},
    ]
    harness.add_solvers(f"def quick(matrix, k, l, value=1): return {ANSWER}", "quick")
    harness(*(run := ("run", "-cd", "mine", "solver=quick", f"seed=range({len(faults) + 1})")))
    for path, fault in zip(records(harness), faults, strict=False):
        record = json.loads(path.read_text())
        path.write_text(json.dumps(record | {"outcome": record["outcome"] | fault}))
    output = harness(*run)
    assert output.count("is damaged") == len(faults)
    assert f"1 stored, {len(faults)} to do" in output
