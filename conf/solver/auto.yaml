# What coclust.solve does by default.
_target_: experiments.solvers.method
method: auto
engine: cadical195
