# @package _global_
# Each row of the paper's Table 1 over growing sizes, with fitted exponents and a figure.
# Every grid decides one cost, on instances that leave its algorithm no early way out. The largest
# sizes are such that the few milliseconds which every run takes no longer matter.
time_limit: 20
# A run on a large matrix sometimes waits long for fresh memory. A median of three leaves that out.
repetitions: 3
repeat_below: 3
jobs: 2
sweep:
  question: Do the paper's special cases grow as their theorems say?
  about: [lazy, direct]
  analyses:
    # Exponents in the number of cells, as the grids below let m and n grow.
    growth:
      zero_cost: 1
      one_row_block: 1
      two_by_two: 1
      ternary: 1
      one_sided: 1.5
      row_enumeration: 1
      unit_cost: 2
      cut_enumeration: 2
    # Theorem 9 has the factor |Σ|², and Theorem 12 has |Σ|^3ℓ.
    parameter_growth:
      two_by_two: { sigma: 2 }
      unit_cost: { l: 3 }
  axes:
    n: ${m}
    seed: [0, 1, 2]
  grids:
    # These three only read the matrix. For cost 0, it takes a "yes" to make them read all of it.
    # The three fitted sizes all exceed 32 MiB. A run's copy of a smaller matrix reuses memory that
    # it shares with its worker, which costs up to three times as much for each cell.
    zero_cost: &zero_cost
      solver: [zero_cost, lazy]
      data: planted
      data.noise: 0
      m: &large [500, 1000, 2200, 3500, 6000]
      sigma: 10
      k: 8
      l: 8
      c: 0
    two values: { <<: *zero_cost, sigma: 2 }
    one_row_block:
      { solver: [one_row_block, lazy], data: planted, data.l: 8, data.noise: 0.3, m: *large, sigma: 100, k: 1, l: 3, c: 30 }

    two_by_two:
      { solver: [two_by_two, lazy], data: near_misses, m: &medium [375, 750, 1500, 3000], sigma: 5, k: 2, l: 2, c: 2 }
    ternary: { solver: [ternary, lazy], data: near_misses, m: *medium, sigma: 3, k: 2, l: 3, c: 1 }
    one_sided:
      { solver: [one_sided, lazy], data: uniform, m: &small [350, 500, 700, 1000, 1400], sigma: 3, k: 2, l: "${n}", c: 1 }
    cut_enumeration:
      { solver: [cut_enumeration, lazy], data: uniform, m: *small, sigma: 3, consecutive: true, k: 2, l: 2, c: 1 }

    # The fixed-parameter cases, each at three values of its parameter. Only n grows.
    unit_cost: &unit_cost
      { solver: [unit_cost, lazy], data: every_case, m: 61, n: [400, 800, 1600, 3200], sigma: 6, k: 2, l: [2, 3, 4], c: 1 }
    unit_cost at three alphabets: { <<: *unit_cost, sigma: [3, 4, 7], l: 3 }
    # Every column fits one cluster, so no partition of the rows fails at once.
    row_enumeration: &row_enumeration
      solver: [row_enumeration, lazy]
      data: planted
      data.k: 1
      data.l: 50
      m: 6
      n: [16000, 64000, 256000, 1024000]
      sigma: 6
      k: 2
      l: 4
      c: 1
    row_enumeration on 4 rows: { <<: *row_enumeration, m: 4 }
    row_enumeration on 8 rows: { <<: *row_enumeration, m: 8 }

    # The parameter grows, and the size stays.
    two_by_two by alphabet:
      { solver: [two_by_two, lazy], data: near_misses, m: 200, sigma: [5, 9, 17, 33, 65, 97], k: 2, l: 2, c: 100 }
    unit_cost by blocks:
      { solver: [unit_cost, lazy], data: every_case, m: 21, sigma: 9, k: 2, l: [3, 4, 5, 6], c: 1 }

    # The NP-hard cases have no algorithm of their own. `direct` gives out far sooner than `lazy`.
    coloring: &coloring
      { solver: lazy, data: coloring, n: [25, 50, 100, 140, 200, 280, 400, 480, 560], k: 3, l: 3, c: 1 }
    coloring by direct: { <<: *coloring, solver: direct, n: [12, 25, 50, 100, 140, 200] }
    rings: &rings { solver: lazy, data: rings, k: 2, l: [2, 5, 8, 11, 14, 17, 20, 23, 26, 29, 32, 35, 38], c: 2 }
    rings by direct: { <<: *rings, solver: direct, l: [2, 4, 5, 6, 7, 8] }
