"""The inner loops: plain Python over arrays, written so that numba can compile them.

A *kernel* allocates nothing. All that it reads and writes is in a `State` of arrays, so it can stop
after any amount of work and go on later.
"""
