# @package _global_
# Time to decide as c crosses the optimum, which is 91.98 on awa.
time_limit: 10
jobs: 2
sweep:
  question: How does the time to decide change as c crosses the optimum?
  axes: { solver: [direct, auto] }
  grids:
    uniform: { data: uniform, m: 24, n: 24, sigma: 40, k: 5, l: 5, c: [28, 30, 32, 33, 34, 35, 36, 37, 38] }
    awa: { data: awa, k: 6, l: 6, c: [86, 88, 90, 91.97, 91.98, 94, 96, 98] }
    # Large enough to make `auto` work too. The optimum is 929.
    hard: { solver: auto, data: uniform, m: 50, n: 50, sigma: 1000, k: 8, l: 8, c: [905, 915, 920, 925, 928, 929, 932, 936, 945] }
