"""Each value must stay at its own time of day. The series here are their own hours."""

import numpy as np
import pandas as pd
import pytest

import coclust

pytestmark = pytest.mark.filterwarnings("error")


def hours(start, count, **options):
    times = pd.date_range(start, periods=count, freq="h", **options)
    return pd.Series(times.hour * 1.0, times)


def named(names, values):
    return coclust.Matrix(np.array(values, dtype=float)[:, None], tuple(names))


@pytest.mark.parametrize("period", ["1d", 24])
@pytest.mark.parametrize("has_zone", [False, True])
@pytest.mark.parametrize(("start", "note"), [("2025-03-29", "absent"), ("2025-10-25", "twice")])
def test_the_days_on_which_clocks_change(start, note, has_zone, period):
    series = hours(start, 71 if note == "absent" else 73, tz="Europe/Berlin")
    summary = coclust.summarize(series if has_zone else series.tz_localize(None), 1, period=period)
    assert (summary.error, summary.weights.tolist(), summary.outliers) == (0, [3], ())
    assert summary.restore().tolist() == series.tolist()
    assert [note in each for each in summary.notes] == [True]


def test_a_repeated_hour_that_its_period_misses_is_kept_apart():
    series = hours("2025-10-25", 73, tz="Europe/Berlin")
    series.iloc[27] = 99
    summary = coclust.summarize(series, error=1, period="1d")
    assert (summary.k, summary.outliers) == (1, (((27,), 99),))
    assert "1 entry is kept apart" in coclust.verify(series, coclust.certify(series, summary))


@pytest.mark.parametrize("period", ["1d", 24])
def test_gaps_short_periods_and_any_order(period):
    series = hours("2024-02-27 06:00", 100).drop(
        pd.date_range("2024-02-28 03:00", periods=5, freq="h")
    )
    for own in (series, series[::-1]):
        summary = coclust.summarize(own, 1, period=period)
        assert (summary.error, summary.k, summary.l) == (0, 1, 24)
        assert "5 steps are absent, first after 2024-02-28 02:00:00" in summary.notes[-1]
    assert summary.values.column_names[0] == ("00:00" if period == "1d" else "06:00")


@pytest.mark.parametrize(
    "form", ["{m:02}/{d:02}/{y} {h:02}:00", "{d}.{m}.{y} {h}:00", "{y}{m:02}{d:02}:{h:02}00"]
)
def test_hours_that_run_to_24_in_months_from_different_years(form):
    days = [(1988, 1, 30), (1988, 1, 31), (1976, 2, 1), (1976, 2, 2)]
    names = [form.format(y=y, m=m, d=d, h=h) for y, m, d in days for h in range(1, 25)]
    summary = coclust.summarize(named(names, [*range(1, 25)] * 4), 1, period="1d")
    assert (summary.error, summary.weights.tolist(), summary.notes) == (0, [4], ())
    assert summary.values.column_names[::23] == ("01:00", "24:00")


def test_either_order_of_day_and_month_and_a_clock_of_twelve_hours():
    times = pd.date_range("2024-01-02", periods=72, freq="h")
    for form in (
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d-%b-%Y %H:%M",
        "%Y%m%d%H",
        "%m/%d  %H:%M:%S",
    ):
        summary = coclust.summarize(named(times.strftime(form), times.hour), 1, period="1d")
        assert (summary.error, summary.weights.tolist(), summary.notes) == (0, [3], ())


def test_a_day_may_end_with_its_own_midnight():
    names = [f"2024-01-0{day} {hour % 24:02}:00" for day in (1, 2) for hour in range(1, 25)]
    summary = coclust.summarize(named(names, range(48)), 2, period=pd.Timedelta("1D"))
    assert summary.values.values.tolist() == np.arange(48).reshape(2, 24).tolist()


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%H:%M", "%Y-%m-%d %H:%M"])
def test_a_gap_among_names_that_do_not_place_each_row_is_warned_of(form):
    names = [*pd.date_range("2024-01-01", periods=96, freq="h").delete(30).strftime(form)]
    names[50] = names[50] if len(form) < 9 else ""
    with pytest.warns(coclust.DoubtfulReading, match="folded by position"):
        coclust.summarize(named(names, range(95)), 1, period=24)


def test_weeks_and_months():
    assert coclust.summarize(hours("2024-01-01", 336), 1, period="1w").l == 168
    months = pd.date_range("2020-01-01", periods=36, freq="MS")
    assert coclust.summarize(pd.Series(months.month, months), 1, period=12).error == 0


def test_times_that_cannot_be_folded_are_refused_or_warned_of():
    series = hours("2024-01-01", 72)
    late = series.rename({series.index[30]: series.index[30] + pd.Timedelta("7min")})
    for own, message in (
        (late, "'2024-01-02 06:07:00' is no whole number of steps of 1 h"),
        (pd.concat([series, series]), "times repeat more than a change of the clocks explains"),
    ):
        with pytest.raises(ValueError, match=message):
            coclust.summarize(own, 1, period="1d")
    with pytest.raises(ValueError, match="no whole number of steps of 1 h"):
        coclust.summarize(series, 1, period="90min")
    with pytest.warns(coclust.DoubtfulReading, match="values would stand at the wrong step"):
        coclust.summarize(late.drop(late.index[5]), 1, period=24)
