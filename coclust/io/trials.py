"""Trying advice on the file, so that a message names only flags that give a matrix."""

from collections.abc import Callable, Iterable, Sequence

from coclust.io.advice import Advice, Fix, apply_fix, format_flags, join_fixes
from coclust.io.options import Options

Attempt = Callable[[Options], Sequence[Advice] | None]
"""Reads the file. Returns None if that gives a matrix, and else the advice on what stopped it."""

# Further fixes that may be added to one, for a file with several faults. Each costs one more
# reading, and beyond a few the file is more likely to be misunderstood than faulty.
_MOST_ADDED = 4


class Trials:
    """The readings of one file with other options than the user's."""

    def __init__(self, attempt: Attempt, options: Options) -> None:
        self._attempt = attempt
        self._options = options
        self._outcomes: dict[Options, Sequence[Advice] | None] = {}

    def complete(self, fix: Fix) -> Fix | None:
        """Return the fix with any others that it needs to give a matrix, or None if it gives none.

        A fix that the user has given already is no fix.
        """
        tried = [self._options]
        for _ in range(_MOST_ADDED + 1):
            try:
                options = apply_fix(self._options, fix)
            except ValueError:  # These flags cannot go with the user's.
                return None
            if options in tried:
                return None
            tried.append(options)
            if options not in self._outcomes:
                self._outcomes[options] = self._attempt(options)
            advice = self._outcomes[options]
            if advice is None:
                return fix
            longer = _extend(fix, advice)
            if longer is None:
                return None
            fix = longer
        return None

    def phrase(self, advice: Iterable[Advice]) -> list[str]:
        """Return the clauses that have flags which work, and those that need none."""
        clauses = []
        for each in advice:
            working = filter(None, map(self.complete, each.fixes))
            flags = " or ".join(dict.fromkeys(map(format_flags, working)))
            if flags:
                clauses.append(each.wording.format(flags))
            elif not each.fixes:
                clauses.append(each.wording)
        return clauses


def _extend(fix: Fix, advice: Sequence[Advice]) -> Fix | None:
    """Add the first fix of the advice that does not contradict this one."""
    for each in advice:
        for further in each.fixes:
            if joined := join_fixes(fix, further):
                return joined
    return None
