"""Whether one commit is slower, hungrier or wrong where another is not."""

import math
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import median

from experiments.perf.interleaving import BENCHMARKS, is_timed, new_pass

FINE, REGRESSION, BROKEN_BUILD, NOTHING_MEASURED, INCONCLUSIVE = range(5)
TIME_FACTOR, OTHER_FACTOR = 1.15, 1.2
_PASSES_IF_FINE, _PASSES_IF_SLOWER, _MOST_PASSES = 2, 3, 6


def verdict_on_times(ratios: list[float]) -> int | None:
    """From each pass's new time over the old. None asks for another pass.

    Passes that agree settle it. Of the most that are done, one may differ from the rest.
    """
    slower, count = sum(ratio > TIME_FACTOR for ratio in ratios), len(ratios)
    if slower == 0 and count >= _PASSES_IF_FINE:
        return FINE
    if slower == count >= _PASSES_IF_SLOWER:
        return REGRESSION
    if count < _MOST_PASSES:
        return None
    return FINE if slower <= 1 else REGRESSION if slower >= count - 1 else INCONCLUSIVE


def loss(case: str, old: float | None, new: float | None) -> str | None:
    """What went wrong that needs no second look."""
    if new is None:
        return "failed: a wrong answer or an error"
    if old is None or math.isnan(old):
        return None
    if math.isnan(new):
        return "is no longer measured"
    return f"{old:.4g} -> {new:.4g}" if new > OTHER_FACTOR * old and not is_timed(case) else None


def compare(
    base: Path,
    head: Path,
    pattern: str,
    benchmarks: Path = BENCHMARKS,
    tell: Callable[[str], None] = lambda _: None,
) -> tuple[int, list[str]]:
    """The exit status and its sentences, for the commits that are installed in these folders."""
    found: dict[int, list[str]] = defaultdict(list)
    ratios: dict[str, list[float]] = defaultdict(list)
    pending = None
    while pending != []:
        with new_pass([base, head], benchmarks) as this:
            cases, pending = this.cases(pattern) if pending is None else pending, []
            for case in cases:
                tell(case)
                old, new = this.measure(case)
                if lost := loss(case, old, new):
                    found[REGRESSION].append(f"regression: {case} {lost}")
                elif old is None or new is None or math.isnan(old):
                    continue
                elif not is_timed(case):
                    found[FINE].append(case)
                else:
                    ratios[case].append(new / old)
                    if (verdict := verdict_on_times(ratios[case])) is None:
                        pending.append(case)
                    else:
                        found[verdict].append(_sentence(case, verdict, ratios[case]))
    if found[REGRESSION] or found[INCONCLUSIVE]:
        status = REGRESSION if found[REGRESSION] else INCONCLUSIVE
        return status, [*found[INCONCLUSIVE], *found[REGRESSION]]
    if not found[FINE]:
        return NOTHING_MEASURED, ["nothing measured: no benchmark gave a figure on both commits"]
    return FINE, [f"no regression in {len(found[FINE])} figures"]


def _sentence(case: str, verdict: int, ratios: list[float]) -> str:
    if verdict == INCONCLUSIVE:
        listed = ", ".join(f"{ratio:.2f}" for ratio in ratios)
        return f"inconclusive: {case} took {listed} times as long in its passes"
    return f"regression: {case} takes {median(ratios):.2f} times as long"
