"""Two versions of the project in one sweep."""

import shutil
import subprocess

from tests.experiments.conftest import ROOT

MARK = """

solve = lambda *arguments, _solve=solve, **options: print("{}") or _solve(*arguments, **options)
"""


def test_each_commit_runs_its_own_code_and_keeps_its_runs_when_the_checkout_changes(harness):
    clone = harness.folder / "clone"
    for package in ("coclust", "experiments", "conf"):
        shutil.copytree(ROOT / package, clone / package, ignore=shutil.ignore_patterns("*.nb?"))
    harness.env |= {"PYTHONPATH": str(clone), "NUMBA_DISABLE_JIT": "1"}
    (clone / ".gitignore").write_text("__pycache__")
    source = (clone / "coclust/solving.py").read_text()

    def git(*words):
        who = "-c", "user.name=test", "-c", "user.email=test", "-c", "commit.gpgsign=false"
        return subprocess.check_output(["git", "-C", clone, *who, *words], text=True).strip()

    git("init", "-q")
    (clone / "coclust/solving.py").write_text(source + MARK.format("committed"))
    git("add", ".")
    git("commit", "-qm", "first")
    (clone / "coclust/solving.py").write_text(source + MARK.format("edited"))

    sweep = "m=4", "n=4", "sigma=5", "solver=lazy,ternary", "solver.commit=null,HEAD~0", "jobs=2"
    harness("run", *sweep)
    runs, pinned = harness.runs(), f"[commit={git('rev-parse', 'HEAD')[:7]}]"
    assert runs["solver", "status"].rows() == [
        *(("lazy", "optimal"), (f"lazy{pinned}", "optimal")),
        *(("ternary", "skipped"), (f"ternary{pinned}", "skipped")),
    ]
    logs = harness.folder / "results/adhoc/store/logs"
    said = [set((logs / f"{key}.log").read_text().split()) for key in runs["key"][:2]]
    assert said == [{"edited"}, {"committed"}]

    (clone / "coclust/solving.py").write_text(source)
    assert "1 stored, 3 to do" in harness("plan", *sweep)
    assert "has no commit 'nowhere'" in harness("plan", "solver.commit=nowhere", status=2)
