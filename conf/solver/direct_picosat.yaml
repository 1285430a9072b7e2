# The paper's pairwise CNF on its own solver, PicoSAT. Needs the extra `picosat`.
_target_: experiments.solvers.method
method: direct
engine: picosat
libraries: [pycosat]
