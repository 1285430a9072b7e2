# Theorem 11: k = 2, three values.
_target_: experiments.solvers.method
method: ternary
