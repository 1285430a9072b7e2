# @package _global_
# The standard suite's hard set: mostly noisy matrices, many with proofs that are out of reach.
time_limit: 30
jobs: 2
sweep:
  question: How far do the solvers get on hard instances?
  axes: { solver: auto, l: "${k}", n: "${m}", data.seed: 2016 }
  grids:
    real: { data: [garber, lapointe, tomlins, alizadeh, chen], k: [7, 10, 16] }
    chen 11: { data: chen, k: 11 }
    uniform: { data: uniform, m: [60, 70], sigma: 1000, k: 8 }
    noisy: { data: planted, data.noise: 0.9, m: 200, sigma: 100, k: 11 }
    sparse: { data: planted, data.noise: 0.5, data.density: 0.02, m: 500, sigma: 3, k: 5 }
    coloring: { data: coloring, n: 600, k: 3 }
