# @package _global_
# Each of the paper's algorithms beside `direct` and `lazy` over growing sizes, with fitted exponents.
# Sparse planted matrices leave the first bounds little to go on; at cost 0 they always suffice.
time_limit: 5
repetitions: 3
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
  axes:
    data: planted
    m: [20, 63, 200, 632, 2000]
    n: ${m}
    seed: 1
  grids:
    zero_cost: { solver: [zero_cost, direct, lazy], sigma: 2, data.noise: 0, k: 8, l: 8 }
    one_row_block: { solver: [one_row_block, direct, lazy], data.l: 8, data.noise: 0.3, k: 1, l: 3 }
    two_by_two:
      { solver: [two_by_two, direct, lazy], sigma: 5, data.noise: 0.5, data.density: 0.005, k: 2, l: 2 }
    two_by_two dense: { solver: [two_by_two, direct, lazy], sigma: 5, data.noise: 0.75, k: 2, l: 2 }
    ternary:
      { solver: [ternary, direct, lazy], sigma: 3, data.noise: 0.5, data.density: 0.005, k: 2, l: 4 }
    one_sided:
      { solver: [one_sided, direct, lazy], m: [20, 63, 200, 400, 800], sigma: 100, data.noise: 0.8, k: 2, l: "${n}" }
    row_enumeration:
      solver: [row_enumeration, direct, lazy]
      m: 6
      n: [100, 1000, 10000, 100000]
      sigma: 6
      data.noise: 0.4
      k: 2
      l: 4
    unit_cost:
      { solver: [unit_cost, direct, lazy], sigma: 4, data.noise: 0.34, data.density: 0.05, k: 2, l: 4, c: 1 }
    cut_enumeration:
      solver: [cut_enumeration, lazy]
      m: [20, 63, 200, 400]
      consecutive: true
      sigma: 11
      data.noise: 0.5
      k: 2
      l: 2
