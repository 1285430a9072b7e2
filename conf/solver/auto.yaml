# What coclust.solve does by default, but without refining.
_target_: experiments.solvers.method
method: auto
engine: cadical195
workers: 1
without: [] # ingredients to switch off: branching, cliques, local_search, sat
