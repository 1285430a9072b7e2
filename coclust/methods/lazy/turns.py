"""The scheduler, which gives each stage its share of the work."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing, nullcontext
from dataclasses import dataclass

from coclust.base.count import Count
from coclust.base.search import Phase, Search
from coclust.methods.lazy.stage import Stage
from coclust.search import Worker, loading


@dataclass(frozen=True, eq=False)
class Role:
    """A stage, and when it gets a turn."""

    stage: Stage
    phase: Phase | None
    """What its time counts as. None if it tells its phases apart itself."""
    share: Callable[[], float] = lambda: 1.0
    """The work that it does for each unit that the proof does. At 0 it waits."""
    is_needed: bool = False
    """The turns go on only while one such stage is left."""


def take_turns(worker: Worker, search: Search | Count, roles: Iterable[Role]) -> Stage:
    """Run the stages until the search is finished. Together they are a stage again.

    This is fair queueing: each role's clock runs at its work over its share, and the earliest goes.
    """
    effort = worker.effort
    clock = dict.fromkeys(roles, 0.0)
    with ExitStack() as stack:
        for role in clock:
            stack.callback(role.stage.close)
        while any(role.is_needed for role in clock) and not search.finished:
            effort.check_time()
            shares = {role: role.share() for role in clock}
            role = min((role for role in clock if shares[role]), key=clock.__getitem__)
            # A stage that waits must not save up turns.
            clock |= {other: clock[role] for other in clock if not shares[other]}
            with effort.phase(role.phase) if role.phase else nullcontext():
                work = next(role.stage, None)
            if work is None:
                del clock[role]
            else:
                clock[role] += work / shares[role]
                worker.work += work
            if not search.finished:
                loading.after_turn(effort)
                if effort.after_turn is not None:
                    effort.after_turn()
                yield work or 0


def run_to_the_end(stage: Stage) -> None:
    """Give a stage all the turns."""
    with closing(stage):
        for _ in stage:
            pass
