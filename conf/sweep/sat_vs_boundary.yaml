# @package _global_
# The paper's two SAT approaches beside the fast method, in about five minutes on two cores.
# Small uniform and very noisy matrices are used because larger or cleaner ones fall to the bounds.
time_limit: 5
jobs: 2
sweep:
  axes:
    solver: [direct, boundary, lazy]
    n: ${m}
    l: ${k}
  grids:
    alphabet: { data: uniform, m: 10, sigma: [3, 4, 6, 10, 30], k: 3, seed: [0, 1] }
    blocks: { data: uniform, m: 12, sigma: 4, k: [2, 3, 4, 5, 6, 7], seed: [0, 1] }
    size: { data: uniform, m: [8, 12, 16, 20, 24], sigma: 20, k: 5, seed: [0, 1] }
    planted: { data: planted, data.noise: 0.8, m: [20, 40, 80], sigma: 11, k: [3, 5], seed: 0 }
    scikit-learn: { data: [iris, wine], sigma: [4, null], k: [2, 3, 4] }
    awa: { data: awa, sigma: [4, null], k: [2, 3, 4, 5, 6, 8, 11] }
