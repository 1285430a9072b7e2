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

`question.ask` is those steps in one loop, and the place to start reading.

Three packages use the search, and only through the names below. `methods/lazy` decides which
questions to ask. `methods/refining` has it repair labels that cost too much. `certificate` has it
prove a bound on few lines.
"""

from coclust.branching import loading, question
from coclust.branching.brancher import Branch, Brancher
from coclust.branching.cliques import find_cliques
from coclust.branching.context import Context
from coclust.branching.core import Core
from coclust.branching.extension import Extension
from coclust.branching.kernels import means
from coclust.branching.kernels.depth_first_state import EXHAUSTED, FOUND, PAUSED
from coclust.branching.ranking import Conflicts, rank_lines
from coclust.branching.tree import Tree, TreeTooLarge

__all__ = [
    "EXHAUSTED",
    "FOUND",
    "PAUSED",
    "Branch",
    "Brancher",
    "Conflicts",
    "Context",
    "Core",
    "Extension",
    "Tree",
    "TreeTooLarge",
    "find_cliques",
    "loading",
    "means",
    "question",
    "rank_lines",
]
