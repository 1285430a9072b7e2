# `auto` as it was at the release b6f040d, to set beside today's. Needs a git clone.
_target_: experiments.solvers.method
method: auto
workers: 1
commit: b6f040d
