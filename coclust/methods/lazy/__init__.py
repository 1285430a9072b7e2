"""The fast exact method: which questions to ask, and when. `coclust.search` answers them.

`portfolio` looks for the least cost, and is the place to start reading. `fewest` looks for the
fewest blocks. Both give their stages to the scheduler in `turns`, and share those of `colouring`.
docs/algorithm.md explains why the whole is exact.
"""
