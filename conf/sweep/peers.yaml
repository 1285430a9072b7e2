# @package _global_
# `auto` beside the paper's method, CP-SAT and two heuristics, on noisy and smooth real matrices.
time_limit: 20
memory_limit: 8192
jobs: 2
sweep:
  question: How does our solver, auto, compare with others on real matrices?
  analyses:
    speedups:
      of: auto
      over: [direct, cp_sat]
      slower_than: 1
      families: # by the first words of their grids' names
        noisy: [awa, yeast, alpha_factor, chen, iris, wine]
        smooth: [smooth]
        ordered: [ordered]
  axes:
    solver: [auto, direct, cp_sat, spectral, k_means]
    l: ${k}
  grids:
    awa: { data: awa, k: [2, 3, 4, 5, 6, 8, 11, 30] }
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

    smooth 4: { data: &years [load, temperature, sun, wind, greensboro], k: 4 }
    smooth 12: { data: *years, k: 12, l: 8 }
    smooth 24: { data: *years, k: 24, l: 24 }
    smooth maps: { data: [volcano, airports], k: [4, 12] }

    # Of the others, only CP-SAT can keep a side in order.
    ordered 4: &in_order { solver: [auto, cp_sat], data: *years, ordered: columns, k: 4 }
    ordered 12: { <<: *in_order, k: 12, l: 8 }
    ordered map: { <<: *in_order, data: volcano, k: [4, 12] }
    ordered seasons: { <<: *in_order, data: [load, greensboro], ordered: rows, k: [6, 24], l: 6 }
