# @package _global_
# `auto` on large matrices at k = l = 11: time and memory as the cells grow.
time_limit: 10
sweep:
  axes: { solver: auto, data: planted, k: 11, l: 11 }
  grids:
    square: { m: [1000, 2236, 5000], n: "${m}", data.noise: [0.2, 0.8] }
    tall: { m: [20000, 200000], n: 50, data.noise: [0.2, 0.6] }
    consecutive: { m: 200, n: 200, k: 10, l: 10, consecutive: true, data.noise: [0.2, 0.8] }
