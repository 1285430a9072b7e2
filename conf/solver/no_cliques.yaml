# `lazy` without cliques and the cover.
_target_: experiments.solvers.method
method: lazy
without: [cliques]
