# Lemma 13: every row partition.
_target_: experiments.solvers.method
method: row_enumeration
