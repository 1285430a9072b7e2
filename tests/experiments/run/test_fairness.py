"""A solver from outside gets its seed, its CPU, its time and its digits, as ours does."""

import os

import polars as pl
import pytest

from experiments.foreign.printed import Printed, rounding_of
from experiments.tables.runs import cross_checked
from tests.experiments.foreign.test_executables import add_program
from tests.experiments.test_commands import table

SOLVERS = """
import ctypes, multiprocessing, os, random, signal, time
import numpy as np

def _labels(matrix):
    return {"row_labels": [0] * len(matrix), "column_labels": [0] * matrix.shape[1]}

def draws(matrix, k, l):
    time.sleep(0.1)  # so that both jobs get a turn
    cpus = sum(1 << cpu for cpu in os.sched_getaffinity(0) if cpu < 60)
    draws = {"of_numpy": np.random.rand(), "of_python": random.random()}
    return _labels(matrix) | draws | {"of_c": ctypes.CDLL(None).rand(), "cpus": cpus}

def _burn(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end: pass

def leaves_a_pool(matrix, k, l, kept=[]):
    kept.append(multiprocessing.get_context("fork").Pool(2))
    kept[0].map(_burn, [0.2, 0.2])
    return _labels(matrix)

def answers_on_sigterm(matrix, k, l):
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
    signal.sigwait([signal.SIGTERM])
    return _labels(matrix)

def gives_three(matrix, k, l):
    return *_labels(matrix).values(), 1.5

def gives_words(matrix, k, l):
    return _labels(matrix) | {"cost": "low"}

def crashes(matrix, k, l):
    return _labels(matrix)["rows"]
"""


def run(harness, *solvers, extra=(), status=0):
    harness.add_solvers(SOLVERS, *solvers)
    return harness("run", "-cd", "mine", f"solver={','.join(solvers)}", *extra, status=status)


def test_every_generator_follows_the_seed_and_every_job_has_cpus_of_its_own(harness):
    output = run(harness, "draws", extra=["seed=0,1,2", "repetitions=4", "jobs=2"])
    runs = harness.runs()
    for name in ("of_numpy", "of_python", "of_c"):
        assert runs[name].n_unique() == runs.n_unique(["seed", name]) == 3
    if 2 <= (cpus := len(os.sched_getaffinity(0))) < 60:
        first, *others = runs["cpus"].unique()
        assert first.bit_count() == cpus // 2
        assert not any(first & other for other in others)
        assert "warning" not in output


def test_more_jobs_than_cpus_get_a_warning(harness):
    one_cpu = {min(os.sched_getaffinity(0))}
    harness.add_solvers(SOLVERS, "draws")
    plan = "run", "-cd", "mine", "solver=draws", "seed=0,1", "jobs=2"
    output = harness(*plan, preexec_fn=lambda: os.sched_setaffinity(0, one_cpu))
    assert "jobs=2 needs 2 CPUs, but has 1" in output


def test_children_count_sigterm_is_heard_and_a_malformed_answer_is_named(harness):
    solvers = "leaves_a_pool", "answers_on_sigterm", "gives_three", "gives_words"
    run(harness, *solvers, extra=["time_limit=2"], status=1)
    pool, heard, three, words = harness.runs().to_dicts()
    assert pool["cpu_seconds"] >= 0.4
    assert (heard["status"], heard["cost"]) == ("timeout", pool["cost"])
    assert three["detail"].startswith("the solver gave a tuple of 3 items. Give (row_labels,")
    assert words["detail"] == "the solver's cost cannot be 'low'"


def test_the_first_traceback_shows_at_once_and_the_sweep_can_stop_there(harness):
    output = run(harness, "crashes", extra=["seed=range(30)"], status=1)
    before, _, after = output.partition("fail_fast=true")
    assert 'return _labels(matrix)["rows"]' in before
    assert "attempt.py" not in before
    assert "30/30" in after
    assert output.count("Traceback") == 1
    assert "and 29 more like it: KeyError" in after
    run(harness, "crashes", extra=["seed=range(30)", "fail_fast=true", "name=once"], status=1)
    assert harness.runs("once")["status"].to_list() == ["error"] + ["skipped"] * 29


# The first labels cost 1.23456789, and the second 1.5.
MATRIX = "0\n1.23456789\n1.5\n"
GOOD, WORSE = (f'"row_labels": {rows}, "column_labels": [0]' for rows in ([0, 0, 1], [0, 0, 0]))
PROGRAMS = {
    "by_g": (f"""echo '{{{GOOD}, "cost": 1.23457}}'""", "yes"),
    "by_2f": (f"""echo '{{{GOOD}, "cost": 1.23}}'""", "yes"),
    "wrong_digit": (f"""echo '{{{GOOD}, "cost": 1.230}}'""", "wrong"),
    "zero": (f"""echo '{{{GOOD}, "cost": 0}}'""", "wrong"),
    "leaves_a_child": (f"""sleep 100 & echo '{{{GOOD}}}'""", "yes"),
}


def test_a_program_is_judged_by_its_printed_digits_and_ends_when_it_exits(harness):
    harness.write("m.csv", MATRIX)
    for name, (code, _) in PROGRAMS.items():
        add_program(harness.folder / "mine", name, code)
    plan = "data=file", "data.path=m.csv", "k=2", "l=1", "c=1.3", "time_limit=20"
    harness("run", "-cd", "mine", *plan, f"solver={','.join(PROGRAMS)}", status=1)
    runs = harness.runs()
    assert runs["status"].to_list() == [status for _, status in PROGRAMS.values()]
    assert set(runs.filter(status="yes")["cost"]) == {1.23456789}


def test_a_printed_bound_is_a_proof_only_with_enough_digits(harness):
    harness.write("m.csv", "0\n1.23456789\n")
    labels = '"row_labels": [0, 0], "column_labels": [0]'
    for name, printed in (("by_g", "1.23457"), ("coarse", "1.2"), ("too_high", "1.3")):
        add_program(
            harness.folder / "mine", name, f"""echo '{{{labels}, "lower_bound": {printed}}}'"""
        )
    harness(
        "run",
        "-cd",
        "mine",
        *"data=file data.path=m.csv k=1 l=1 solver=by_g,coarse,too_high".split(),
        status=1,
    )
    assert harness.runs()["status"].to_list() == ["optimal", "timeout", "wrong"]


@pytest.mark.parametrize(
    ("bound", "status", "kept"),
    [("0.265433", "wrong", 0.265433), ("0.27", "timeout", 0.265), ("0.26", "timeout", 0.26)],
)
def test_a_bound_that_printing_rounded_up_is_no_lie_and_no_proof(bound, status, kept):
    runs = table(("exact", "optimal", 1, 0.26543211), ("printing", "timeout", 1, 1.5))
    is_printed = pl.col("solver") == "printing"
    runs = runs.with_columns(
        lower_bound=pl.when(is_printed).then(float(bound)).otherwise("lower_bound"),
        bound_rounding=pl.when(is_printed).then(rounding_of(Printed.of(bound))),
    )
    assert cross_checked(runs)["status", "lower_bound"].row(1) == (status, pytest.approx(kept))


def test_a_program_gets_sigterm_first_and_one_that_knows_its_limit_keeps_its_grace(harness):
    harness.write("m.csv", MATRIX)
    folder, on_sigterm = harness.folder / "mine", f"answer() {{ echo '{{{WORSE}}}'; exit 143; }}"
    add_program(folder, "traps", f"{on_sigterm}; trap answer TERM; sleep 100")
    add_program(folder, "wrapped", "./traps; echo done")
    add_program(folder, "told", "exec ./traps", '"{matrix}", "{time_limit}"')
    add_program(folder, "no_newline", f"printf '{{{WORSE}}}'; exec sleep 100")
    plan = "data=file", "data.path=m.csv", "k=2", "l=1", "time_limit=0.5"
    harness("run", "-cd", "mine", *plan, "solver=traps,wrapped,told,no_newline")
    runs = harness.runs()
    assert runs["status", "cost"].rows() == [("timeout", 1.5)] * 4
    assert runs["detail"][0] == "stopped by SIGTERM at the time limit"
    assert runs["seconds"][2] > 0.75


def test_what_the_library_tells_every_worker_is_shown_once(harness):
    harness.write("numba.py", "raise ImportError('it needs an older numpy')")
    harness.env["PYTHONPATH"] += f":{harness.folder}"
    harness.env["NUMBA_CACHE_DIR"] = str(harness.folder / "empty")
    said = harness("run", "m=5", "n=5", "seed=0,1,2,3", "solver=lazy", "jobs=2")
    assert said.count("compiling the solver's kernels") == 1
    assert said.count("it needs an older numpy") == 1
