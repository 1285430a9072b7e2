# `lazy` without its SAT solver.
_target_: experiments.solvers.method
method: lazy
without: [sat]
