# @package _global_
# The standard suite's easy set: matrices whose proofs need little or no search.
time_limit: 10
jobs: 2
sweep:
  # With data.seed fixed, `seed` varies the solver alone.
  axes: { solver: auto, l: "${k}", n: "${m}", data.seed: 2016 }
  grids:
    awa: { data: awa, k: [3, 6, 11, 20, 30] }
    expression: { data: [yeast, alpha_factor, singh, golub], k: [5, 11] }
    noisy: { data: [chen, alizadeh, tomlins], k: [3, 4] }
    tables: { data: [iris, wine], k: 8, l: 4 }
    uniform: { data: uniform, m: [20, 40], sigma: 1000, k: 6 }
    planted: { data: planted, data.noise: 0.9, m: 200, sigma: 10, k: 11 }
    coloring: { data: coloring, n: 100, k: 3 }
