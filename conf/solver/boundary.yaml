# The paper's enumeration of cluster boundaries.
_target_: experiments.solvers.method
method: boundary
engine: cadical195
