"""The means and envelopes of a summary, and the caveats that point to them."""

import numpy as np
import pandas as pd
import pytest

import coclust
from coclust import datasets

pytestmark = pytest.mark.filterwarnings("error")


def cluster_of_each_entry(summary):
    numbers = np.arange(summary.k * summary.l).reshape(summary.k, summary.l)
    return summary._layout.restored(numbers, summary.row_labels, summary.column_labels)


def autumn(seed):
    """A series with a short last day, a gap, and an hour that comes twice."""
    times = pd.date_range("2025-10-22", periods=150, freq="h", tz="Europe/Berlin")
    values = np.random.default_rng(seed).gamma(2, size=(150, 2)).round(1)
    values[7, 0] = np.nan
    return pd.DataFrame(values, times, ["a", "b"])


@pytest.mark.parametrize(
    ("data", "question"),
    [
        *((autumn(seed), {"k": 2, "period": "1d"}) for seed in range(8)),
        (autumn(0), {"error": "30%", "period": "1d", "outliers": 3}),
        (autumn(1)[["a"]], {"k": 3, "l": 4, "period": "1d"}),
        (datasets.points(30, 6), {"k": 4, "l": 2, "outliers": 2}),
        (datasets.points(30, 6), {"error": 2, "ordered": "rows"}),
    ],
)
def test_low_high_and_means_are_those_of_all_entries_that_are_not_kept_apart(data, question):
    summary = coclust.summarize(data, **question)
    rest = np.array(data, dtype=float)
    for place, _ in summary.outliers:
        rest[place] = np.nan
    clusters = cluster_of_each_entry(summary)
    for table, reduce in ((summary.low, np.min), (summary.high, np.max), (summary.means, np.mean)):
        assert table.column_names == summary.values.column_names
        for cluster, value in enumerate(table.values.ravel()):
            own = rest[(clusters == cluster) & ~np.isnan(rest)]
            assert value == pytest.approx(reduce(own) if len(own) else np.nan, nan_ok=True)


def notes_on(word, data, **question):
    return [note for note in coclust.summarize(data, **question).notes if word in note]


def test_a_total_that_moves_by_over_two_percent_is_pointed_out_with_the_error_of_the_means():
    # The mean is 102.5, and the value must be 105.
    assert notes_on("total", [100, 100, 100, 110], k=1) == [
        "The values raise the total by 2.4%. The means keep it, but their worst error is 7.5."
    ]
    assert notes_on("total", [200, 200, 200, 210], k=1) == []
    frame = pd.DataFrame({"up": [0, 0, 0, 8], "level": [1, 1, 2, 2], "down": [8, 8, 8, 0]})
    assert notes_on("total", frame, k=1) == [
        "The values change the total of up by +100% and down by -33%. The means keep every total, "
        "but their worst error is 6 for up and 6 for down."
    ]
    assert "raise the total by 8." in notes_on("total", [-2, -2, -2, 6], k=1)[0]


def test_the_means_of_grouped_columns_are_said_to_keep_only_the_whole_total():
    (note,) = notes_on("total", [[0, 0], [0, 8]], k=1, l=1)
    assert note.startswith("The values raise the total by 100%. The means keep it")
    assert notes_on("total", [[0, 8], [0, 8]], k=1, l=1) == []


def test_an_error_near_half_the_range_is_pointed_out():
    noise = np.random.default_rng(0).random((2400, 3))
    assert "of the data's range, so" in notes_on("says little", noise[:, 0], k=2, period=24)[0]
    assert "column 1, column 2 and" in notes_on("says little", noise, k=2, period=24)[0]
    assert notes_on("says little", datasets.points(200, 4), k=20) == []
    # What is kept apart does not count for the range.
    assert "50%" in notes_on("says little", [0, 1, 0, 1, 99], k=1, outliers=1)[0]


def test_empty_values_and_the_weights_of_short_periods_are_pointed_out():
    series = np.tile([10.0, 20, 30, 40], 3)[:9]
    assert notes_on("weights ×", series, k=1, period=4) == [
        "A period that is short or has gaps still has a weight of 1, so weights × values is 43% "
        "above the stated total."
    ]
    assert notes_on("weights ×", series[:8], k=1, period=4) == []
    series[8] = 99
    assert notes_on("weights ×", series, k=2, period=4) == []
    assert notes_on("empty", series, k=2, period=4)[0].startswith(
        "3 values are empty, first in R1 at step 2"
    )


def test_missing_entries_and_outliers_are_named_as_causes_of_another_weighted_total():
    assert notes_on("weights ×", [[10, 10], [10, np.nan], [50, 50]], k=2) == [
        "A row with missing entries still has a weight of 1, so weights × values is 17% above the "
        "stated total of column 2."
    ]
    notes = coclust.summarize([10, 10, 900, 12], 1, outliers=1).notes
    assert "The values leave out what is kept apart, so weights × values is 95% below" in notes[-1]
