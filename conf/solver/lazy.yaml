# The fast exact method.
_target_: experiments.solvers.method
method: lazy
engine: cadical195
