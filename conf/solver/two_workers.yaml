# `lazy` on two cores.
_target_: experiments.solvers.method
method: lazy
workers: 2
