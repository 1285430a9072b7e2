# `lazy` without one ingredient.
_target_: experiments.solvers.method
method: lazy
without: [local_search]
