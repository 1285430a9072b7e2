"""The stage that looks for k + 1 mutually conflicting rows, or ℓ + 1 columns."""

from coclust.base.arrays import Array
from coclust.base.scale import Value
from coclust.methods.bounds import separation
from coclust.methods.lazy.core import Core
from coclust.methods.lazy.kernels import cliques
from coclust.methods.lazy.stage import Context, Stage

_POOL = 256  # lines to choose from, on a side that has more
_FIRST_STEPS, _MOST_STEPS = 100, 6400  # of one search; longer ones seldom find more
_BISECTIONS = 5  # for each number of steps; they get within 3% of the gap
_MOST_CELLS_READ = 10**8  # by one search, which cannot look at the clock


class Cliques:
    """Finds cliques among the most promising lines, and proves the bounds that they give."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._core = Core(context.search.problem, context.ranking, at_least=_POOL)
        self.work = 0

    def find(self, c: Value, steps: int) -> tuple[Array, Array]:
        """Many rows, and many columns, that all conflict at c. Too many of them refute c."""
        search, core, spans = self._context.search, self._core, self._core.spans(c)
        found = []
        self.work = 100_000
        for side, lines, cells in (
            (search.problem, core.rows, spans),
            (search.problem.T, core.columns, spans.swapaxes(1, 2)),
        ):
            state = cliques.new_state(cells, side.k + 1, self._context.kernel_seed())
            clique = lines[
                state.best[: cliques.grow(state, min(steps, _MOST_CELLS_READ // cells[0].size))]
            ]
            self.work += 4 * steps * len(lines) + int(state.known.sum()) * cells.size // 8
            if len(clique) > side.k:
                search.prove(separation(side, clique))
            found.append(clique)
        return found[0], found[1]


def stage(context: Context) -> Stage:
    """Bisect for the highest cost that a clique refutes, with ever more patience."""
    search, finder, steps = context.search, Cliques(context), _FIRST_STEPS
    while steps <= _MOST_STEPS:
        too_high = c = search.target
        for _ in range(1 if search.goal is not None else _BISECTIONS):
            finder.find(c, steps)
            yield finder.work
            too_high = c if search.lower <= c else too_high
            if search.lower >= too_high:
                break
            c = search.problem.scale.between(search.lower, too_high, 0.5)
        steps *= 4
