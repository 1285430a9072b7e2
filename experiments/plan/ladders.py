"""Giving up on an axis: once a solver gives out several times in a row, the rest is skipped."""

from collections.abc import Iterable, Mapping

from experiments.model import GAVE_OUT, SOLVED, UNPROVED, Outcome, Run


class Ladder:
    """Follows one chain of runs from the bottom."""

    def __init__(self) -> None:
        self._gave_out_in_a_row = 0

    def gave_up(self, run: Run) -> bool:
        """Whether this run, the next of the chain, is to be left out."""
        return run.ladder is not None and 0 < run.patience <= self._gave_out_in_a_row

    def note(self, outcome: Outcome | None) -> None:
        """Take account of the next run's outcome; None if it has none."""
        if outcome is not None and outcome.status in SOLVED:
            self._gave_out_in_a_row = 0
        elif outcome is not None and outcome.status in GAVE_OUT and outcome.detail != UNPROVED:
            self._gave_out_in_a_row += 1


def unfinished(chain: list[Run], stored: Mapping[str, Outcome]) -> list[Run]:
    """The runs of a chain that are still to do, unless the ladder gives up on the way."""
    ladder, left = Ladder(), list[Run]()
    for run in chain:
        if run.key is not None and run.key not in stored and (left or not ladder.gave_up(run)):
            left.append(run)
        ladder.note(stored.get(run.key or ""))
    return left


def chains(runs: Iterable[Run]) -> list[list[Run]]:
    """Runs that must go in order: each ladder, and each other run by itself."""
    found: dict[tuple[bool, int], list[Run]] = {}
    for number, run in enumerate(runs):
        name = (False, number) if run.ladder is None else (True, run.ladder)
        found.setdefault(name, []).append(run)
    return list(found.values())
