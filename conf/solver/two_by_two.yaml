# Theorem 9: k = l = 2.
_target_: experiments.solvers.method
method: two_by_two
