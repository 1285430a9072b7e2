"""The fast exact method: which questions to ask, and when. `coclust.search` answers them.

`portfolio` is the place to start reading. docs/algorithm.md explains why the whole is exact.
"""
