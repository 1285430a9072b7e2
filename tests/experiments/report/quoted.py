"""The manual's figures, worked out from the published runs with none of the harness's code."""

import math
from pathlib import Path
from statistics import fmean, geometric_mean, median

import polars as pl

from tests.experiments.conftest import ROOT

PUBLISHED = ROOT / "results" / "published"
PROVED = ("optimal", "yes", "no")
INSTANCE = ("dataset", "m", "n", "sigma", "k", "l", "ordered", "seed")


def runs_of(sweep):
    return pl.read_parquet(PUBLISHED / sweep / "runs.parquet")


def medians(runs, solver, value):
    """By instance, over its repetitions."""
    groups = runs.filter(solver=solver).group_by(INSTANCE, maintain_order=True)
    return {key: median(map(value, own.iter_rows(named=True))) for key, own in groups}


def seconds_to_proof(runs, solver):
    times = medians(runs, solver, lambda run: run["seconds"] if run["status"] in PROVED else 1e9)
    return {instance: time for instance, time in times.items() if time < 1e9}


def table(header, rows):
    rule = ["---", *["--:"] * (len(header) - 1)]
    texts = [f"| {' | '.join(map(str, row))} |\n" for row in (header, *rows)]
    return "".join([texts[0], f"|{'|'.join(rule)}|\n", *texts[1:]])


def speedups(runs, peer, ours="auto"):
    ours, theirs = seconds_to_proof(runs, ours), seconds_to_proof(runs, peer)
    return [time / ours[instance] for instance, time in theirs.items() if instance in ours]


def published(sweep, name):
    return pl.read_csv(PUBLISHED / sweep / f"{name}.csv")


def families():
    runs, is_smooth = runs_of("peers"), pl.col("grid").str.starts_with("smooth")
    is_ordered = pl.col("ordered").is_not_null()
    names = "noisy", "smooth", "with a side in order"
    for name, rule in zip(names, (~is_smooth & ~is_ordered, is_smooth, is_ordered), strict=True):
        yield f"{runs.filter(rule).n_unique(INSTANCE)} {name}", runs.filter(rule)


def against_peers(header):
    rows = []
    for name, runs in families():
        ours, cells = seconds_to_proof(runs, "auto"), []
        for peer in ("direct", "cp_sat"):
            assert set(seconds_to_proof(runs, peer)) <= set(ours)
            ratios = speedups(runs, peer)
            cells.append(f"{len(ratios)} ({geometric_mean(ratios):.0f}×)" if ratios else "")
        rows.append([name, len(ours), cells[0] or "does not apply", cells[1]])
    return table(header, rows)


def headline():
    header = ["instances", "coclust", "the paper's method, improved", "OR-Tools CP-SAT"]
    return against_peers(header)


def peers():
    return against_peers(["instances", "`auto`", "`direct`", "`cp_sat`"])


def all_peers():
    rows = published("peers", "speedups").rows(named=True)
    return "; ".join(
        f"{row['geometric_mean_all']:.0f}× over `{row['over']}` on {row['instances_all']} instances"
        f" (95% interval {row['interval_from_all']:.0f} to {row['interval_to_all']:.0f})"
        for row in rows
    )


def memouts():
    count = runs_of("peers").filter(status="memout", solver="direct").n_unique(INSTANCE)
    return f"On {count} instances, `direct` gave up"


def heuristics():
    ratio = dict(published("peers", "quality")["solver", "median_ratio"].rows())
    return (
        f"{ratio['spectral']:.2f} times the best for scikit-learn's `SpectralBiclustering`, and "
        f"{ratio['k_means']:.2f} times for k-means"
    )


def times():
    runs, solvers, rows = runs_of("peers"), ("auto", "direct", "cp_sat"), []
    seconds = [seconds_to_proof(runs, solver) for solver in solvers]
    shown = {"awa": (6, 30), "yeast": (5,), "chen": (3, 8), "load": (4, 24), "airports": (12,)}
    for instance, cost in medians(runs, "auto", lambda run: run["cost"]).items():
        name, m, n, _, k, l, ordered, _ = instance
        if k == l and k in shown.get(name, ()) and not ordered:
            own = [f"{each[instance]:.3g}" if instance in each else "–" for each in seconds]
            rows.append([f"`{name}`, {m} × {n}", k, f"{cost:g}", *own])
    return table(["data", "k = ℓ", "optimum", *(f"`{solver}`" for solver in solvers)], rows)


def hard():
    runs, rows = runs_of("hard"), []
    for solver in ("auto", "released"):
        gaps = medians(runs, solver, lambda run: run["final_gap"]).values()
        proved = len(seconds_to_proof(runs, solver))
        rows.append([f"`{solver}`", proved, f"{fmean(gaps):.1%}", sum(g <= 0.05 for g in gaps)])
    rows[0].append("")
    rows[1].append(f"{geometric_mean(ratios := speedups(runs, 'released')):.1f}× on {len(ratios)}")
    header = ["solver", "proved", "mean gap", "with a gap of 5% or less", "speed-up of `auto`"]
    return table(header, rows)


def left_open():
    ours, theirs = (
        medians(runs_of("hard"), solver, lambda run: run["final_gap"])
        for solver in ("auto", "released")
    )
    left = [instance for instance, gap in ours.items() if gap and theirs[instance]]
    means = (f"{fmean(gaps[instance] for instance in left):.1%}" for gaps in (ours, theirs))
    return f"On the {len(left)} that neither solves, the mean gaps are {' and '.join(means)}"


def many_blocks():
    runs, rows = runs_of("many_blocks").filter(pl.col("status") != "skipped"), []
    ours = medians(runs, "auto", lambda run: run["cost"])
    for solver in ("auto", "released", "greedy_colouring", "complete_linkage"):
        costs = medians(runs, solver, lambda run: run["cost"])
        over = [cost / ours[instance] - 1 for instance, cost in costs.items()]
        assert min(over) >= 0
        counts = len(costs), len(seconds_to_proof(runs, solver)), over.count(0)
        rows.append([f"`{solver}`", *counts, f"{max(over):.0%}"])
    return table(["solver", "ran on", "proved", "as cheap as `auto`", "at most above it"], rows)


def tall():
    runs = runs_of("tall_and_sparse").filter(grid="points")
    rows = runs["m", "data.dimensions", "lower_bound", "cost", "peak_mib"].rows()
    return table(
        ["rows", "dimensions", "lower bound", "cost", "memory, MiB"],
        [[f"{m:,}", *middle, f"{mib:.0f}"] for m, *middle, mib in rows],
    )


def scale():
    groups = runs_of("scale").group_by("m", "n", "k", "consecutive", maintain_order=True)
    return table(
        ["shape", "k = ℓ", "low noise, s", "high noise, s", "most memory, MiB"],
        [
            [
                f"{m:,} × {n:,}" + ", consecutive" * consecutive,
                k,
                *(f"{time:.3g}" for time in seconds_to_proof(own, "auto").values()),
                f"{own['peak_mib'].max():.0f}",
            ]
            for (m, n, k, consecutive), own in groups
        ],
    )


def ingredients():
    runs, rows = runs_of("ingredients"), []
    for solver in ("lazy", "no_branching", "no_local_search", "two_workers"):
        ratios = speedups(runs, solver, "lazy")
        gap = fmean(medians(runs, solver, lambda run: run["final_gap"]).values())
        time = "" if solver == "lazy" else f"{geometric_mean(ratios):.2f}× on {len(ratios)}"
        rows.append([f"`{solver}`", len(seconds_to_proof(runs, solver)), f"{gap:.1%}", time])
    return table(["solver", "proved", "mean gap", "time, over that of `lazy`"], rows)


DAYS = {
    "summary": "`summarize`",
    "tsam": "tsam",
    "tsam_tuned": "tsam, tuned",
    "k_means_days": "k-means",
    "linkage_days": "complete linkage",
}


def days_errors():
    def span(low, high):
        return f"{low:g}" if low == high else f"{low:.2f} to {high:.2f}"

    rows = published("typical_days", "days_by_solver").drop("settings").rows()
    return table(
        ["solver", "worst error", "RMS error", "largest change in a total", "median seconds"],
        [
            [DAYS[solver], span(*errors[:2]), span(*errors[2:]), f"{total:.3g}%", seconds]
            for solver, *errors, total, seconds in rows
        ],
    )


def days_needed():
    days = published("typical_days", "days_needed")
    assert days["proved_fewest"].all()
    rows = days.filter(tolerance=0.1).select("dataset", *DAYS).rows()
    return table(["data", *DAYS.values()], [[f"`{name}`", *counts] for name, *counts in rows])


def regrets_of(way):
    lines = (Path(__file__).parents[3] / "results/published/planning.md").read_text().splitlines()
    (line,) = (line for line in lines if line.startswith(f"| {way} |"))
    return [float(regret) for regret in line.split("|")[2].split(",")]


def regret_of_values():
    return f"cost {1 + min(regrets_of('our `values`')) / 100:.1f} times the best or more"


def regret_of_envelopes():
    return f"came within {math.ceil(max(regrets_of('our `means` and envelope days')))}%"


def regret_of_tsam():
    most = max(regrets_of("tsam, with three extreme days"))
    return f"came within {math.ceil(most)}% with its extreme days"


def sat_approaches():
    runs = runs_of("sat_vs_boundary")
    rows = [[f"`{s}`", len(seconds_to_proof(runs, s))] for s in ("boundary", "direct", "lazy")]
    return table(["method", f"proved within 5 s, of {runs.n_unique(INSTANCE)} instances"], rows)


def verdicts():
    runs = runs_of("paper").filter(repetition=0)
    solved = runs.filter(pl.col("status").is_in(PROVED))
    grids = {
        f"synthetic, {name}": name for name in ("uniform", "low noise", "high noise", "sparse")
    }
    grids |= {"awa": "`awa`", "awa, whole numbers": "`awa`, whole numbers"}
    words = {True: "reproduced", False: "not reproduced"}
    rows = []
    for grid, name in grids.items():
        literal = solved.filter(grid=grid, solver="direct_literal")
        total = len(runs.filter(grid=grid, solver="direct_literal"))
        size = literal["m"].max()
        blocks = literal["k"].max()
        row = [name, f"{len(literal)} of {total}", size, blocks]
        row += [words[size >= 1000], words[blocks >= 11]]
        if grid.startswith("awa"):  # Its size is given.
            row[2] = row[4] = ""
        rows.append([*row, len(solved.filter(grid=grid, solver="direct"))])
    header = ["data", "`direct_literal` solves", "largest size", "largest k = ℓ"]
    return table([*header, "claim on size", "claim on k = ℓ", "`direct` solves"], rows)


def boundary_counts():
    runs = runs_of("paper").filter(pl.col("grid").str.starts_with("boundary"), repetition=0)
    literal = runs.filter(solver="direct_literal")
    assert literal["status"].is_in(PROVED).all()
    counts = []
    for answer in ("yes", "no"):
        solved = runs.filter(solver="boundary", status=answer)
        assert solved.filter(distinct=4)["k"].max() == 4
        counts.append(f"{len(solved)} of {len(literal.filter(status=answer))} {answer}-instances")
    return f"it solves {' and '.join(counts)}. With four values it reaches k = ℓ = 4"


def tightness():
    bounds = published("paper", "tightness")
    lower = bounds["lower_over_optimum"]
    upper = bounds["upper_over_optimum"]
    return (
        f"on {len(bounds)} instances, the lower bound is {lower.min():.2f} to {lower.max():.2f} "
        f"of the optimum, and the upper {upper.min():.2f} to {upper.max():.2f}"
    )


def linear_fits():
    fits = published("polynomial", "growth").filter(theorem_exponent=1)["fitted_exponent"]
    return f"The linear cases fit {fits.min():.2f} to {fits.max():.2f}."


def parameter_fits():
    fits = published("polynomial", "parameter_growth")["fitted_exponent", "first", "last"]
    by_alphabet, by_blocks = fits.rows()
    return r"\|Σ\|^{} | \|Σ\| = {} to {} | ".format(
        *by_alphabet
    ) + r"| Theorem 12 | \|Σ\|^3ℓ | \|Σ\|^{}ℓ | ℓ = {} to {},".format(*by_blocks)


def reductions():
    runs = runs_of("reductions").filter(repetition=0)
    counts = []
    for solver in ("auto", "direct", "cut_enumeration"):
        is_proved = runs.filter(solver=solver)["status"].is_in(PROVED)
        counts.append(f"`{solver}` solves {is_proved.sum()} of {len(is_proved)}")
    return "{}, {}, and {}.".format(*counts)


def quality():
    names = {
        "auto": "`auto`, unrefined",
        "refined": "`refined`",
        "refined_with_slack": "`refined_with_slack` (5%)",
        "k_means_by_variance": "k-means on rows and on columns, best of 30",
        "spectral_by_variance": "`SpectralBiclustering`, best of 9",
    }
    means = published("quality", "groupings_by_solver")
    rows = means.drop("settings", "with_classes").rows()
    header = "solver|cost over the optimum|explained variance|agreement of rows|of columns"
    return table(
        [*header.split("|"), "agreement with the classes"],
        [[names[solver], *(f"{value:.3f}" for value in values)] for solver, *values in rows],
    )


def refining_seconds():
    seconds = medians(runs_of("quality"), "refined", lambda run: run["refining_seconds"])
    return f"It took {median(seconds.values()):.2f} s at the median"


PAGES = {
    "README.md": [headline, regret_of_values, regret_of_envelopes, regret_of_tsam],
    "docs/measurements.md": [
        *(peers, all_peers, memouts, heuristics, times, hard, left_open, many_blocks),
        *(days_errors, days_needed, scale, tall, ingredients),
    ],
    "docs/paper.md": [
        *(sat_approaches, verdicts, boundary_counts, tightness),
        *(linear_fits, parameter_fits, reductions),
    ],
    "docs/refining.md": [quality, refining_seconds],
}
