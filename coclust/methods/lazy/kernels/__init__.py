"""The inner loops: plain Python over arrays, written so that numba can compile them."""
