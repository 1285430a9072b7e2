# Theorem 12: k = 2, c = 1.
_target_: experiments.solvers.method
method: unit_cost
