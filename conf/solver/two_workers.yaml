# `lazy` on two CPUs.
_target_: experiments.solvers.method
method: lazy
workers: 2
