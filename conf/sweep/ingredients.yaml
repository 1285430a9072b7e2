# @package _global_
# What branching and local search contribute to `lazy`, and what a second CPU does.
time_limit: 10
jobs: 1 # two_workers needs both CPUs
sweep:
  question: What does each ingredient of lazy contribute?
  analyses:
    speedups: { of: lazy, over: [no_branching, no_local_search, two_workers], slower_than: 1 }
  axes:
    solver: [lazy, no_branching, no_local_search, two_workers]
    seed: [0, 1, 2]
    n: ${m}
    l: ${k}
  grids:
    awa: { data: awa, k: [11, 30] }
    yeast: { data: yeast, k: 8 }
    chen: { data: chen, k: [6, 7, 8] }
    uniform: { data: uniform, m: 50, sigma: 1000, k: 6 }
    planted: { data: planted, data.noise: 0.9, m: 1000, sigma: 10, k: 11 }
    coloring: { data: coloring, n: 250, k: 3 }
    hard: { data: [garber, lapointe, tomlins], k: 10 }
