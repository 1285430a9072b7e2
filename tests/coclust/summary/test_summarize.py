"""Summaries against brute force, in exact arithmetic."""

import copy
import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import coclust
from coclust import datasets
from tests import cases, oracle

# From an independent program: data, k, the least worst error.
LEAST_ERRORS = [("load", 8, 77.85), ("sun", 24, 136), ("greensboro", 24, 4.45), ("site", 8, 0.334)]


def exactly(values):
    return np.array([oracle.exact(x) for x in np.ravel(values).tolist()]).reshape(np.shape(values))


def errors_of(data, summary):
    """For each variable, from `restore` alone."""
    given, back = (exactly(a).reshape(len(data), -1) for a in (data, summary.restore()))
    pairs = zip(given.T, back.T, strict=True)
    return [
        max((abs(a - b) for a, b in zip(*p, strict=True) if a is not None), default=0)
        for p in pairs
    ]


def check(data, summary):
    """The stated errors hold and are not overstated, and the certificate agrees."""
    assert summary.restore().shape == np.shape(data)
    for measured, stated in zip(errors_of(data, summary), summary.errors.values(), strict=True):
        assert measured <= oracle.exact(stated) <= measured * (1 + Fraction(1, 10**15))
    assert summary.weights.tolist() == np.bincount(summary.row_labels, minlength=summary.k).tolist()
    said = coclust.verify(data, coclust.certify(data, summary, shrink_seconds=0))
    assert ("no summary of that size has" in said or "fewer rows" in said) == (
        summary.status == "optimal"
    )


def tables(count, seed):
    random = np.random.default_rng(seed)
    for number, (matrix, k, l) in enumerate(cases.hard_instances(count, 0.1, seed)):
        matrix = matrix[:6, :5] / random.choice([1, 10, 7])
        yield matrix, k, (None, l)[number % 2], (None, None, "rows", "columns")[number // 2 % 4]


def least_error(matrix, k, l, ordered):
    return oracle.optimum(matrix, k, l or len(matrix[0]), ordered=ordered) / 2


def test_no_summary_of_that_size_has_a_smaller_error():
    for matrix, k, l, ordered in tables(32, seed=0):
        summary = coclust.summarize(matrix, k, l, ordered=ordered)
        assert (summary.status, summary.values.shape) == ("optimal", (k, l or matrix.shape[1]))
        least = least_error(matrix, k, l, ordered)
        assert oracle.exact(summary.least_error) <= least
        assert summary.error == pytest.approx(least, rel=1e-14)
        check(matrix, summary)


def test_no_summary_with_fewer_rows_keeps_the_tolerance():
    random, refused = np.random.default_rng(1), 0
    for matrix, k, l, ordered in tables(48, seed=1):
        error = round(float(least_error(matrix, k, l, ordered)) * random.choice([1, 1, 0.7]), 2)
        sizes = range(1, len(matrix) + 1)
        enough = [k for k in sizes if least_error(matrix, k, l, ordered) <= oracle.exact(error)]
        if not enough:
            refused += 1
            with pytest.raises(ValueError, match=f"no summary with {l} columns keeps an error"):
                coclust.summarize(matrix, l=l, error=error, ordered=ordered)
            continue
        summary = coclust.summarize(matrix, l=l, error=error, ordered=ordered)
        assert (summary.k, summary.least_k, summary.status) == (enough[0], enough[0], "optimal")
        assert summary.error <= error
        check(matrix, summary)
    assert refused >= 2


def test_a_tolerance_holds_where_floats_nearly_tie():
    for matrix, k, _ in cases.near_ties(6, 0.1):
        error = float(least_error(matrix, k, None, None))
        summary = coclust.summarize(matrix, error=error)
        assert max(errors_of(matrix, summary)) <= oracle.exact(error)
        if summary.least_k > 1:
            assert least_error(matrix, summary.least_k - 1, None, None) > oracle.exact(error)
        check(matrix, summary)


def test_a_share_is_not_rounded_down_before_the_bound_is_proved():
    pair = [-1.6369616873214543, 1.2697867137638703]
    summary = coclust.summarize(pair, error="50%")
    assert (summary.k, summary.status) == (1, "optimal")
    check(pair, summary)
    for seed in range(40):
        random = np.random.default_rng(seed)
        column = random.normal(size=(4, 1)) * random.choice([1, 1e-320])
        percent = random.choice([50, 25])
        tolerance = np.ptp(exactly(column)) * int(percent) / 100
        summary = coclust.summarize(column, error=f"{percent}%")
        assert errors_of(column, summary)[0] <= tolerance <= oracle.exact(summary.tolerances[0])
        fewest = next(k for k in range(1, 5) if least_error(column, k, 1, None) <= tolerance)
        assert summary.least_k <= fewest <= summary.k
        assert coclust.verify(column, coclust.certify(column, summary))


@pytest.mark.parametrize("unit", [5e-324, 1e-318, 1e-310])
def test_optimal_keeps_its_margin_on_subnormal_numbers(unit):
    for seed in range(15):
        matrix = np.random.default_rng(seed).integers(60, size=(5, 2)) * unit
        summary = coclust.summarize(matrix, 2)
        least = least_error(matrix, 2, None, None)
        assert oracle.exact(summary.least_error) <= least
        if summary.status == "optimal":
            assert oracle.exact(summary.error) <= least * (1 + Fraction(1, 10**9))
        assert coclust.verify(matrix, coclust.certify(matrix, summary))


@pytest.mark.parametrize("fault", [333.3, 333.3333333333333, 333, 1e20, -1e20, 1e150, 1e-30])
@pytest.mark.parametrize("others", [{}, {(4, 1): 77.7}])
def test_a_faulty_entry_is_kept_apart_whatever_its_digits(fault, others):
    data = np.array([[3, 4], [3.1, 4.1], [3.2, 4.2], [7, 8], [7.1, 8.2], [7.2, 8.1], [7.1, 8.1]])
    faults = {(1, 0): fault} | others
    for place, value in faults.items():
        data[place] = value
    for question in ({"k": 2}, {"error": 0.1}):
        summary = coclust.summarize(data, outliers=len(faults), **question)
        assert (summary.k, summary.error, dict(summary.outliers)) == (2, 0.1, faults)
        check(data, summary)


def test_floats_that_were_computed_keep_their_ties():
    for seed in range(10):
        matrix = np.random.default_rng(seed).integers(12, size=(7, 2)) * 0.1
        summary = coclust.summarize(matrix, error=0.15)
        fewest = next(
            k for k in range(1, 8) if least_error(matrix, k, None, None) <= Fraction("0.15")
        )
        assert summary.least_k == fewest
        check(matrix, summary)


def test_a_tolerance_of_0_merges_only_what_is_equal():
    data = [[0.1, 1 / 3], [0.1, 1 / 3], [0.1 + 2e-17, 1 / 3], [np.nan, 1 / 3], [7, 7]]
    summary = coclust.summarize(data, error=0)
    assert (summary.k, summary.status, summary.error) == (3, "optimal", 0)
    check(data, summary)
    with pytest.raises(ValueError, match=r"1 column keeps an error of 0: .* errs by more"):
        coclust.summarize(data, l=1, error=0)


def test_no_float_may_lie_within_a_tolerance_of_two_entries_that_fit():
    data = [[1.0], [1.0000000000000002]]
    summary = coclust.summarize(data, error=1e-16)
    assert (summary.k, summary.least_k, summary.status, summary.error) == (2, 1, "feasible", 0)


def series(seed):
    """Six periods of three steps, of variables in very different units, and a constant one."""
    random = np.random.default_rng(seed)
    data = random.integers(20, size=(18, 3)) * [1000, 1, 0] / [1, (10, 7)[seed % 2], 1] + 5
    data[random.integers(18), 0] = np.nan
    return data


def side_by_side(data, units):
    cells = [
        [x and unit and x / unit for x, unit in zip(row, units, strict=True)]
        for row in exactly(data)
    ]
    return np.array(cells, dtype=object).reshape(6, -1).tolist()


@pytest.mark.parametrize("seed", range(6))
def test_variables_count_in_units_of_their_ranges_or_tolerances(seed):
    data = series(seed)
    ranges = [oracle.exact(np.nanmax(own)) - oracle.exact(np.nanmin(own)) for own in data.T]
    by_size = coclust.summarize(data, 3, period=3)
    least = least_error(side_by_side(data, ranges), 3, None, None)
    assert (by_size.status, by_size.errors[2]) == ("optimal", 0)
    assert by_size.relative_error == pytest.approx(least, rel=1e-12)
    check(data, by_size)
    for error in ("40%", {0: 7000, 1: "35%", 2: 0}):
        summary = coclust.summarize(data, error=error, period=3)
        table = side_by_side(data, list(map(oracle.exact, summary.tolerances.values())))
        fewest = next(k for k in range(1, 7) if least_error(table, k, None, None) <= 1)
        assert (summary.k, summary.status) == (fewest, "optimal")
        assert all(summary.errors[v] <= summary.tolerances[v] for v in range(3))
        check(data, summary)
    assert summary.tolerances == pytest.approx({0: 7000, 1: 0.35 * float(ranges[1]), 2: 0})


def test_steps_that_are_grouped_are_neighbours():
    data = np.random.default_rng(0).integers(30, size=34)
    table = np.append(data, [np.nan] * 2).reshape(6, 6)
    for ordered in (None, "rows"):
        summary = coclust.summarize(data, 3, 3, period=6, ordered=ordered)
        best = oracle.optimum(table, 3, 3, bool(ordered), None if ordered else "columns")
        assert summary.error == best / 2
        assert summary.notes[-1] == "The last period lacks 2 of its 6 steps."
        check(data, summary)


def test_each_value_is_the_mean_moved_just_far_enough():
    data = [[0, 1], [0, 2], [0, 3], [10, 4]]
    summary = coclust.summarize(data, 1)
    assert np.asarray(summary.values).tolist() == [[5, 2.5]]
    assert (summary.errors, summary.total_changes) == ({0: 5, 1: 1.5}, {0: 10, 1: 0})
    assert summary.rms_errors == pytest.approx({0: 5, 1: 1.25**0.5})
    assert np.asarray(coclust.summarize(data, error=6).values).tolist() == [[4, 2.5]]
    loose = coclust.summarize(data, 1, slack="40%")
    assert (loose.values.values[0, 0], loose.error, loose.status) == (3, 7, "feasible")
    assert loose.rms_error < summary.rms_error
    check(data, loose)


@pytest.mark.parametrize(
    "question",
    [{"k": 3}, {"error": 1}, {"error": 1, "l": 2}, {"error": 1, "ordered": "rows"}],
    ids=str,
)
def test_faulty_readings_are_kept_apart_and_listed(question):
    data = np.arange(12)[:, None] // 4 * 10.0 + np.random.default_rng(0).integers(3, size=(12, 4))
    data[1, 2], data[9, 0] = 500, -300
    summary = coclust.summarize(data, outliers=2, **question)
    assert summary.outliers == (((1, 2), 500), ((9, 0), -300))
    assert (summary.k, summary.status) == (3, "optimal")
    assert summary.error <= 1
    assert summary.restore()[1, 2] == 500
    check(data, summary)
    assert "2 entries are kept apart" in coclust.verify(data, coclust.certify(data, summary))


def test_an_outlier_that_is_the_lowest_entry_does_not_move_the_grid():
    for seed in range(12):
        data = np.random.default_rng(seed).normal(size=(24, 2))
        data[seed] = -9 - data[seed] / 7
        check(data, coclust.summarize(data, 3, period=3, outliers=2))


@pytest.mark.parametrize("time_limit", [0, 0.5])
def test_under_a_time_limit_the_tolerance_still_holds(time_limit):
    data = datasets.uniform(600, 12, 100)
    summary = coclust.summarize(data, error=35, time_limit=time_limit)
    assert np.abs(summary.restore() - data).max() <= summary.error <= 35
    assert (summary.status, summary.least_k < summary.k) == ("feasible", True)
    by_size = coclust.summarize(data, 20, time_limit=time_limit, outliers=3)
    assert by_size.least_error < np.abs(by_size.restore() - data).max() == by_size.error


def test_a_bound_from_the_hard_rows_alone_is_certified_on_all():
    data = datasets.points(1500, 8, 2).round(2)
    for error in ("15%", "25%"):
        summary = coclust.summarize(data, error=error)
        assert "no summary with fewer rows" in coclust.verify(
            data, coclust.certify(data, summary, shrink_seconds=0)
        )


@pytest.mark.parametrize(("name", "k", "least"), LEAST_ERRORS)
def test_known_least_errors(real, name, k, least):
    summary = coclust.summarize(real(name), k)
    assert (summary.error, summary.status) == (least, "optimal")
    assert coclust.summarize(real(name), error=least).k <= k


def test_a_summary_can_be_pickled_and_is_of_its_own_data():
    summary = pickle.loads(pickle.dumps(coclust.summarize(cases.INTRO, 2)))
    check(cases.INTRO, summary)
    with pytest.raises(ValueError, match="of other data"):
        coclust.certify(np.add(cases.INTRO, 1), summary)


def forged(content, random):
    content = copy.deepcopy(content)
    variable, by = random.integers(len(content["errors"])), random.choice([0.8, 1.25])
    match random.integers(8):
        case 0:
            content["errors"] = [float(error * by) for error in content["errors"]]
        case 1:
            content["values"][0][random.integers(len(content["values"][0]))] *= float(by)
        case 2:
            content["row_labels"][random.integers(6)] = 0
        case 3:  # a row to spare
            content["values"].append(content["values"][0])
        case 4 if content["tolerances"]:
            content["tolerances"][variable] *= float(by) ** 2
        case 5:
            content["grid"]["units"][variable] = str(random.choice([1, 1000, 10**6]))
        case 6:
            content["grid"]["points"] = max(1, content["grid"]["points"] // 2)
        case _:
            content[random.choice(["errors", "values", "grid", "bound", "outliers"])] = [[-1, 0]]
    return content


def test_whatever_verifies_after_random_edits_is_true():
    random, verdicts = np.random.default_rng(0), Counter()
    for seed, question in enumerate([{"k": 3}, {"error": "35%"}] * 3):
        data = series(seed)
        honest = coclust.certify(data, coclust.summarize(data, period=3, **question)).content
        for _ in range(40):
            content = forged(honest, random)
            try:
                coclust.verify(data, coclust.Certificate(content))
            except coclust.InvalidCertificate:
                verdicts["refused"] += 1
                continue
            verdicts["accepted"] += 1
            values, errors = exactly(content["values"]), exactly(content["errors"])
            back = values[content["row_labels"]].reshape(6, 3, 3).swapaxes(1, 2).reshape(18, 3)
            for (i, j), x in np.ndenumerate(exactly(data)):
                assert x is None or abs(x - back[i, j]) <= errors[j]
            if content["tolerances"]:
                table = side_by_side(data, exactly(content["tolerances"]))
                assert least_error(table, len(values) - 1, None, None) > 1
            else:
                ranges = exactly(np.nanmax(data, axis=0)) - exactly(np.nanmin(data, axis=0))
                least = least_error(side_by_side(data, ranges), len(values), None, None)
                assert max(errors[:2] / ranges[:2]) <= least * (1 + Fraction(1, 10**9))
    assert min(verdicts["accepted"], verdicts["refused"]) >= 15


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give either k"),
        ({"k": 2, "error": 1}, "give either k"),
        ({"k": 4, "period": 2}, "k must be between 1 and the number of periods, 2"),
        ({"error": -1}, "error must be a number that is at least 0"),
        ({"error": "5"}, "error must be"),
        ({"error": 1, "slack": 0.1}, "cannot go with slack"),
        ({"error": {0: 1}}, "a tolerance for each variable, but '1' has none"),
        ({"error": {"x": 1}}, "there is no variable 'x'"),
        ({"error": {0: 1, 1: 2, 2: 1, 3: 1}, "l": 2}, "different tolerances cannot share"),
        ({"k": 1, "l": 1, "period": 2}, "steps of several variables stay ungrouped"),
        ({"k": 1, "period": "1d"}, "rows are not named by dates"),
        ({"k": 1, "period": "daily"}, "period must be a number of steps"),
        ({"k": 1, "period": 9}, "the period has 9 steps, but the series only 3"),
        ({"k": 1, "outliers": -1}, "outliers must be between 0"),
        ({"k": 1, "data": [[np.nan]]}, "all are missing"),
        ({"k": 1, "data": [[np.inf]]}, "too large"),
        ({"k": 1, "data": [[2**60 + 1]]}, "that a float holds exactly"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        coclust.summarize(**{"data": cases.INTRO} | arguments)
