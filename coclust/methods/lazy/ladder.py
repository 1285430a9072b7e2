"""Which cost to refute next, and how the work on it is shared.

A proof takes a few times as long for each half percent of cost. So the costs rise in steps that
each take several times the last. All earlier steps then cost little beside the final one, and a
run that is cut short has a bound near the best that its time allowed.
"""

import math
import threading
from dataclasses import dataclass, field

from coclust.base.scale import Value
from coclust.base.search import Search
from coclust.search import Branch, Tree

# Effort is counted in dead ends.
_GROWTH = 5.0  # from one step to the next
_PATIENCE = 20  # times the last step's; then the proof is put off, and a lower cost is tried first
_CHEAP = 300  # a step that takes fewer says nothing about the next
_BLIND_STEP, _MOST_BLIND_STEPS = 0.4, 5  # of the gap, while all were cheap
_LEAP = 1.7  # steps; from so near, go straight to the top
_NEAR = 0.97


@dataclass(eq=False)
class Proof:
    """The refutation of one cost. What is refuted stays so on a larger core and at a lower cost."""

    c: Value
    budget: float
    tree: Tree | None
    waiting: list[Branch | None] = field(default_factory=lambda: [None])
    """None is the whole tree."""
    taken: int = 0
    dead_ends: int = 0


class Ladder:
    """All workers share one. Each takes a branch, and finishes it or hands back what is left."""

    def __init__(self, search: Search) -> None:
        self._search, self._lock = search, threading.Lock()
        self._proofs: list[Proof] = []  # the last is the present one; the others are put off
        self._last_refuted: Value = search.lower  # where the present step began
        self._step = math.inf  # as a share of the span
        self._last = 0  # the dead ends of the longest proof so far
        self._cheap_steps = 0

    @property
    def is_at_the_top(self) -> bool:
        """Whether the present proof would end the search."""
        return any(proof.c >= self._search.target for proof in self._proofs[-1:])

    def take(self) -> tuple[Proof, Branch | None] | None:
        """A branch to search, unless the other workers have them all."""
        with self._lock:
            if (proof := self._update()) is None or not proof.waiting:
                return None
            proof.taken += 1
            return proof, proof.waiting.pop()

    def goes_on(self, proof: Proof, c: Value, dead_ends: int) -> bool:
        """Count dead ends at cost c, and say whether that is still what to work on."""
        with self._lock:
            proof.dead_ends += dead_ends
            return self._update() is proof and proof.c == c

    def share(self, proof: Proof, branches: list[Branch]) -> None:
        """Leave these to any worker."""
        with self._lock:
            proof.waiting += branches

    def hand_back(self, proof: Proof, rest: Branch | None) -> None:
        """End the work on a branch, with what is left of it. When nothing is, c is refuted."""
        with self._lock:
            proof.taken -= 1
            proof.waiting += [] if rest is None else [rest]
            if not (proof.taken or proof.waiting):
                self._search.refute(proof.c, proof.tree)
                self._learn_from(proof)

    def _learn_from(self, proof: Proof) -> None:
        """Choose the step that would have made the effort grow as it should."""
        if proof.dead_ends < _CHEAP:
            self._cheap_steps += 1
        elif proof.c > self._last_refuted:
            steps = math.log(proof.dead_ends / max(self._last, _CHEAP / _GROWTH), _GROWTH)
            steps = min(max(steps, 0.5), 3)  # one proof's luck must not change the step by much
            self._step = self._of_span(proof.c - self._last_refuted) / steps
            self._last = max(self._last, proof.dead_ends)

    def _of_span(self, difference: Value) -> float:
        return float(difference / self._search.problem.span)

    def _update(self) -> Proof | None:
        """Catch up with what was found and refuted meanwhile, and return the proof to work on."""
        search, proofs = self._search, self._proofs
        if search.finished:
            return None
        lower, target = search.lower, search.target
        # A proof goes on at a slightly lower cost. For a far lower one, it began in the wrong way.
        proofs[:] = [p for p in proofs if self._of_span(target) >= _NEAR * self._of_span(p.c)]
        for proof in proofs:
            proof.c = min(proof.c, target)
        is_running = bool(proofs) and proofs[-1].c >= lower
        proofs[:] = [proof for proof in proofs if proof.c >= lower]
        if is_running:
            if proofs[-1].dead_ends <= proofs[-1].budget:
                return proofs[-1]
            self._step = self._of_span(proofs[-1].c - lower) / 3  # put it off, and aim well below
        c = self._next_cost(lower, proofs[-1].c if proofs else target)
        budget = _PATIENCE * max(self._last, _CHEAP)
        self._last_refuted = search.problem.scale.below(lower)
        if proofs and proofs[-1].c <= c:  # back to one that was put off
            proofs[-1].budget = max(budget, 3 * proofs[-1].dead_ends)
        else:
            proofs.append(Proof(c, budget, Tree() if search.effort.options.keep_proof else None))
        return proofs[-1]

    def _next_cost(self, lower: Value, top: Value) -> Value:
        search, gap = self._search, self._of_span(top - lower)
        step = self._step if self._last else min(self._step, _BLIND_STEP * gap)
        if search.goal is not None or _LEAP * step >= gap or self._cheap_steps > _MOST_BLIND_STEPS:
            self._cheap_steps = 0
            return top
        return search.problem.scale.between(lower, top, step / gap)
