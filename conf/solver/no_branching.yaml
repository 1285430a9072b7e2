# `lazy` without branching.
_target_: experiments.solvers.method
method: lazy
without: [branching]
