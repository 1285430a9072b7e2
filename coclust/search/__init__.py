"""The exact search that answers one question: is cost c possible?

It treats the question as a constraint satisfaction problem. The variables are the *lines*, which
are the rows and the columns. A line's value is its block. The constraint is that no two cells of
one cluster differ by more than c.

1. A `Core` is cut from the matrix: all of a small one, or the most extreme lines of a large one.
2. A `Brancher` searches the core by backtracking with forward checking. The search itself is
   `kernels/depth_first.py`. If it is `EXHAUSTED`, the core has no solution, so neither has the
   matrix, and the answer is "no". A `Tree` can keep that proof.
3. If a solution of the core is `FOUND`, an `Extension` fits the other lines into it. If all of them
   fit, the answer is "yes".
4. Otherwise the lines that are in the way join the core, and step 2 starts again. This is known as
   lazy constraint generation, or counterexample-guided refinement.

`question.ask` is those steps in one loop, and the place to start reading. A hard question takes
the same steps in `methods/lazy/proving.py`, which can pause it and share it among workers.

With many blocks, `colouring/` has quicker ways to an answer, though none always gives one.

Three packages use the search, and only through the names below. `methods/lazy` decides which
questions to ask. `methods/refining` has it repair labels that cost too much. `certificate` has it
prove a bound on few lines.
"""

from coclust.search import loading, question
from coclust.search.brancher import Branch, Brancher
from coclust.search.cliques import find_clique, find_cliques
from coclust.search.colouring.cover import Cover, Weights
from coclust.search.colouring.first_fit import fill_blocks, group_by_grid
from coclust.search.colouring.graph import MOST_GRAPH_ROWS, Graph, fitting
from coclust.search.colouring.greedy import Distances, can_colour_greedily, colour_greedily
from coclust.search.colouring.packer import Packer
from coclust.search.colouring.spans import Spans
from coclust.search.context import Context, Worker
from coclust.search.core import Core
from coclust.search.extension import Extension
from coclust.search.kernels import means
from coclust.search.kernels.depth_first_state import EXHAUSTED, FOUND, PAUSED
from coclust.search.ranking import Conflicts, rank_lines
from coclust.search.tree import Tree, TreeTooLarge

__all__ = [
    "EXHAUSTED",
    "FOUND",
    "MOST_GRAPH_ROWS",
    "PAUSED",
    "Branch",
    "Brancher",
    "Conflicts",
    "Context",
    "Core",
    "Cover",
    "Distances",
    "Extension",
    "Graph",
    "Packer",
    "Spans",
    "Tree",
    "TreeTooLarge",
    "Weights",
    "Worker",
    "can_colour_greedily",
    "colour_greedily",
    "fill_blocks",
    "find_clique",
    "find_cliques",
    "fitting",
    "group_by_grid",
    "loading",
    "means",
    "question",
    "rank_lines",
]
