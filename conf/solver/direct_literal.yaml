# The paper's Section 4.1 as it is written, on PicoSAT if the extra `picosat` is installed.
_target_: experiments.solvers.method
method: direct_literal
engine: ${if_installed:pycosat,picosat,cadical195}
libraries: [pycosat]
