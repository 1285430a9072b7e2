# What coclust.solve does by default: auto, and then a low squared error at the same cost.
_target_: experiments.solvers.method
method: auto
workers: 1
refine: true
slack: 0 # allow this much more than the optimum, as in 0.05
