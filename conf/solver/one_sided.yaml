# Theorem 10: k = 2, l = n.
_target_: experiments.solvers.method
method: one_sided
