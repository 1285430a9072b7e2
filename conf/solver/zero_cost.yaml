# Observation 1: c = 0, or two values.
_target_: experiments.solvers.method
method: zero_cost
