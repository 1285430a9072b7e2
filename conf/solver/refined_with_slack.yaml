# The same within 5% of the optimum. Its labels are then not optimal, so it counts as unproved.
_target_: experiments.solvers.method
method: auto
workers: 1
refine: true
slack: 0.05
