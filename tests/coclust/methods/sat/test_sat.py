import itertools
import signal
import subprocess
import sys

import numpy as np
import pytest

import coclust
from coclust import datasets
from coclust.base.problem import Problem
from coclust.base.search import Effort, Search
from coclust.methods.sat.boundary import boundaries
from coclust.methods.sat.descent import one_sided_bounds
from coclust.methods.sat.direct import PairwiseEncoding
from coclust.methods.sat.formula import Formula, clause_table
from coclust.methods.sat.thresholds import ThresholdEncoding
from tests import cases, oracle


class RecordingFormula(Formula):
    def __init__(self):
        super().__init__(Effort())
        self.recorded = []

    def add(self, *literals):
        super().add(*literals)
        self.recorded += map(frozenset, clause_table(literals).tolist())


@pytest.mark.parametrize("seed", range(5))
def test_the_direct_encoding_is_the_papers_with_no_clause_repeated(seed):
    matrix = datasets.uniform(4, 5, 8, seed)
    with RecordingFormula() as formula:
        encoding = PairwiseEncoding(Problem.of(matrix, 2, 3), formula)
        x, y = encoding.x, encoding.y
        for c in (5, 4, 1):
            encoding.lower_cost(c)
            expected = {frozenset(line) for line in [*x.tolist(), *y.tolist()]} | {
                frozenset((-x[i, r], -x[p, r], -y[j, s], -y[q, s]))
                for (i, j), (p, q) in itertools.combinations(np.ndindex(4, 5), 2)
                if abs(matrix[i, j] - matrix[p, q]) > c
                for r, s in np.ndindex(2, 3)
            }
            assert set(formula.recorded) == expected
            assert len(formula.recorded) == len(expected)


def test_the_one_sided_bounds_are_the_exact_ones():
    for matrix, k, l in cases.hard_instances(25):
        m, n = matrix.shape
        c1, c2 = oracle.optimum(matrix, k, n), oracle.optimum(matrix, m, l)
        search = Search(Problem.of(matrix, k, l), Effort())
        one_sided_bounds(search)
        assert search.lower == max(c1, c2)
        assert search.upper <= c1 + c2


@pytest.mark.parametrize(("windows", "short", "long"), [(2, 3, 3), (3, 2, 3), (3, 1, 4), (2, 3, 4)])
def test_each_boundary_comes_once_up_to_permuting_blocks(windows, short, long):
    def first_of_its_kind(table):
        orders = itertools.permutations(range(short))
        return min(
            tuple(sorted(tuple(line[p] for p in order) for line in table)) for order in orders
        )

    lines = list(itertools.product(range(windows), repeat=short))
    kinds = {first_of_its_kind(table) for table in itertools.product(lines, repeat=long)}
    expected = sorted(kind for kind in kinds if kind[0][0] == 0)
    assert list(boundaries(windows, short, long, lambda: None)) == expected


def test_boundaries_are_made_on_demand():
    assert len(next(boundaries(1000, 30, 30, lambda: None))) == 30


@pytest.mark.parametrize("missing", [0, 0.2])
def test_the_threshold_encoding_is_exact_with_cells_in_any_order_and_falling_c(missing):
    random = np.random.default_rng(0)
    for matrix, k, l in cases.hard_instances(20, missing):
        best, problem = int(oracle.optimum(matrix, k, l)), Problem.of(matrix, k, l)
        with Formula(Effort()) as formula:
            encoding = ThresholdEncoding(problem, formula, best + 2)
            for lines in (encoding.rows, encoding.columns):
                lines.pin(random.permutation(5)[: random.integers(2)])
            for cells in np.array_split(random.permutation(matrix.size), 4):
                encoding.add_cells(cells, cells)
            encoding.lower_cost(best)
            assert formula.solve()
            rows, columns = (np.arange(size) for size in matrix.shape)
            labels = formula.labels(encoding.rows.choices(rows), encoding.columns.choices(columns))
            assert oracle.cost(matrix, *labels) == best
            if best > 0:
                encoding.lower_cost(best - 1)
                assert formula.solve() is False


@pytest.mark.parametrize("engine", coclust.ENGINES)
def test_every_engine_finds_the_threshold(engine):
    matrix = [[0, 3, 4, 0], [4, 1, 0, 3], [1, 2, 3, 1], [3, 0, 1, 4]]
    best = int(oracle.optimum(matrix, 2, 2))
    for method in ("direct", "boundary"):
        for c, verdict in ((best, "yes"), (best - 1, "no")):
            decision = coclust.decide(matrix, 2, 2, c, method, engine=engine)
            assert decision.status == verdict
            assert decision.stats.sat_calls > 0


def test_an_engine_that_cannot_resume_is_stopped_at_the_time_limit():
    decision = coclust.decide(np.eye(16), 15, 16, 0, "direct", engine="kissat404", time_limit=0.7)
    assert decision.status == "unknown"


@pytest.mark.parametrize(
    "options", ["'direct'", "'direct', engine='glucose4'", "'boundary'", "'auto'"]
)
def test_ctrl_c_stops_a_solve_and_works_again(options):
    program = f"""
import coclust
from coclust.datasets import uniform
coclust.warm_up()
for _ in range(2):
    try:
        print("solving", flush=True)
        coclust.solve(uniform(60, 60, 1000), 22, 22, {options})
    except KeyboardInterrupt:
        print("interrupted", flush=True)
"""
    with subprocess.Popen(
        [sys.executable, "-c", program], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            for _ in range(2):
                assert child.stdout.readline() == "solving\n"
                with pytest.raises(subprocess.TimeoutExpired):
                    child.wait(0.7)
                child.send_signal(signal.SIGINT)
                assert child.stdout.readline() == "interrupted\n"
            assert child.wait(30) == 0
        finally:
            child.kill()


def test_engines_that_start_a_process_work_inside_a_pool():
    program = """
import coclust, multiprocessing

def cost(engine):
    result = coclust.solve(coclust.datasets.uniform(8, 8, 50), 3, 3, "direct", engine=engine)
    assert result.stats.sat_calls and multiprocessing.current_process().daemon
    return result.cost

with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.map(cost, ["picosat", "kissat404", "lingeling"]))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    best = oracle.optimum(datasets.uniform(8, 8, 50), 3, 3)
    assert done.stdout.split() == [str(best)] * 3, done.stderr
