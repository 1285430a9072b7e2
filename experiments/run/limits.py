"""How long a run may take. The supervisor, the watchdog and Slurm must all agree on it."""

from experiments.model import Run

_LEAST_CERTIFYING_SECONDS, _CERTIFYING_FACTOR = 60, 10


def grace(time_limit: float) -> float:
    """How long a solver may take to return after its limit, and again after SIGTERM."""
    return min(2.0, 0.25 + 0.05 * time_limit)


def certifying_limit(time_limit: float) -> float:
    """For proving a bound again and checking the proof, which take far longer than solving."""
    return max(_LEAST_CERTIFYING_SECONDS, _CERTIFYING_FACTOR * time_limit)


def longest_seconds(run: Run) -> float | None:
    """For the solver and, if asked, for certifying. None if there is no limit."""
    if (limit := run.spec.time_limit) is None:
        return None
    limits = (limit, certifying_limit(limit)) if run.certify else (limit,)
    return sum(seconds + 2 * grace(seconds) for seconds in limits)
