# Theorem 8: k = 1.
_target_: experiments.solvers.method
method: one_row_block
