# `lazy` without local search.
_target_: experiments.solvers.method
method: lazy
without: [local_search]
