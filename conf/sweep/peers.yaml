# @package _global_
# `auto` beside the paper's method, CP-SAT and two heuristics, on real matrices.
time_limit: 20
memory_limit: 8192
jobs: 2
sweep:
  question: How does our solver, auto, compare with others on real matrices?
  analyses:
    speedups: { of: auto, over: [direct, cp_sat], slower_than: 1 }
  axes:
    solver: [auto, direct, cp_sat, spectral, k_means]
    l: ${k}
  grids:
    awa:
      data: awa
      k: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 30, 35, 40, 45, 50]
    yeast: { data: yeast, k: [2, 3, 4, 5, 6, 8, 11] }
    alpha_factor: { data: alpha_factor, k: [2, 3, 4, 5, 6, 8, 11] }
    chen: { data: chen, k: [2, 3, 4, 5, 6, 7, 8, 11] }
    iris: { data: iris, k: [2, 3, 4] }
    wine: { data: wine, k: [2, 3, 5] }
    awa 1: { data: awa, k: 1, l: 5 }
    awa 2: { data: awa, k: 2, l: [10, 85] }
    awa 5: { data: awa, k: 5, l: 20 }
    awa 10: { data: awa, k: 10, l: 2 }
    awa 20: { data: awa, k: 20, l: 5 }
    yeast 1: { data: yeast, k: 1, l: 4 }
    yeast 2: { data: yeast, k: 2, l: 17 }
    yeast 10: { data: yeast, k: 10, l: 3 }
    alpha_factor 12: { data: alpha_factor, k: 12, l: 4 }
    chen 2: { data: chen, k: 2, l: 8 }
    iris 3: { data: iris, k: 3, l: 2 }
    iris and wine 8: { data: [iris, wine], k: 8, l: 4 }
