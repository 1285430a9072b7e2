# The paper's pairwise CNF.
_target_: experiments.solvers.method
method: direct
engine: cadical195
