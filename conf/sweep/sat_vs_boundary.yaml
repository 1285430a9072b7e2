# @package _global_
# The paper's two SAT approaches beside the fast method, in about three minutes on two CPUs.
# Most random matrices fall to the bounds, and say nothing about an encoding. Few of these do:
# they are planted but sparse, or small and uniform with many values.
time_limit: 5
jobs: 2
sweep:
  question: How do the paper's two SAT approaches, direct and boundary, compare?
  about: [direct, boundary]
  axes:
    solver: [direct, boundary, lazy]
    n: ${m}
    l: ${k}
  grids:
    alphabet:
      { data: planted, data.noise: 0.5, data.density: 0.25, m: 24, sigma: [3, 5, 7, 9, 13, 21], k: 4, seed: [0, 1, 2] }
    blocks:
      { data: planted, data.noise: 0.5, data.density: 0.3, m: 40, sigma: 3, k: [2, 3, 4, 5, 6, 8], seed: [0, 1, 2] }
    size: { data: uniform, m: [8, 12, 16, 24, 32], sigma: 100, k: 5, seed: [0, 1] }
    hard: { data: uniform, m: [30, 40, 50], sigma: 1000, k: 8 } # where even `lazy` has to work
    iris: { data: iris, k: [2, 3, 4] }
    wine: { data: wine, data.discretize: deviation, sigma: 6, k: [2, 3, 4, 5] }
    awa: { data: awa, k: [2, 3, 4, 5, 6, 7, 8, 9] }
