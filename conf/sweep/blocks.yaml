# @package _global_
# Time and optimal cost as the row blocks and the column blocks grow in number.
time_limit: 5
jobs: 2
sweep:
  axes: { solver: [direct, auto], k: [2, 3, 4, 6, 8, 11], l: [2, 3, 4, 6, 8, 11], climb: k }
  grids:
    uniform: { data: uniform, m: 20, n: 20, sigma: 100 }
    awa: { data: awa }
