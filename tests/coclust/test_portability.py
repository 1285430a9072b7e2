"""What must not depend on the processor, or on a limit on memory."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import coclust

SOURCE = Path(coclust.__file__).parent


def python(program, **environment):
    settings = os.environ | {"PYTHONPATH": str(SOURCE.parent)} | environment
    command = [sys.executable, "-P", "-c", f"import coclust\n{program}"]
    done = subprocess.run(command, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_no_sort_leaves_ties_to_the_processor():
    calls = [
        ast.unparse(node)
        for path in SOURCE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call)
        and getattr(node.func, "attr", "") in ("argsort", "argpartition")
    ]
    assert len(calls) > 10
    assert [call for call in calls if "kind='stable'" not in call] == []


def test_a_seed_fixes_the_result_without_the_processors_vectors():
    program = """
for m, n, sigma, k in ((60, 40, 12, 3), (300, 9, 30, 4), (9, 9, 9, 3)):
    method = "direct" if m == n else "auto"
    result = coclust.solve(coclust.datasets.planted(m, n, k, k, sigma, 0.8), k, k, method)
    print(result.row_labels, result.column_labels, result.stats.dead_ends)
"""
    plain = "X86_V3 X86_V4 AVX2 AVX512F AVX512_SKX AVX512_ICL AVX512_SPR"
    assert python(program) == python(program, NPY_DISABLE_CPU_FEATURES=plain)


def test_small_files_need_little_address_space(tmp_path):
    (tmp_path / "t.csv").write_text("1.5,2\n3,4\n")
    program = f"""
import gzip, os, psutil, resource
os.chdir({str(tmp_path)!r})
matrix = coclust.read_matrix("t.csv")
coclust.certify(matrix, coclust.solve(matrix, 1, 2)).save("c.json")
open("t.gz", "wb").write(gzip.compress(open("t.csv", "rb").read()))
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + (100 << 20),) * 2)
print(coclust.verify(coclust.read_matrix("t.gz"), "c.json"))
"""
    assert python(program).startswith("cost 2 is optimal")
