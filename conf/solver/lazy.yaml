# The fast exact method.
_target_: experiments.solvers.method
method: lazy
engine: cadical195
workers: 1
without: [] # ingredients to switch off: branching, cliques, local_search, sat
