# Section 3.3: consecutive blocks, by trying the cuts.
_target_: experiments.solvers.method
method: cut_enumeration
