# @package _global_
# The experiments of the paper's Section 4.1, with a table of its claims and a figure.
# The paper gives no generator, limit or preprocessing; docs/paper.md states those chosen here.
time_limit: 20
memory_limit: 8192
jobs: 2
sweep:
  question: Do the paper's experiments come out the same?
  about: [direct_literal, direct]
  analyses: { claims: {} }
  axes:
    solver: [direct_literal, direct, auto]
    n: ${m}
    l: ${k}
    seed: [0, 1, 2]
  grids:
    # A seed changes neither this matrix nor what the paper's methods do, so one is enough.
    awa: &awa { data: awa, k: &to_12 [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], seed: 0, time_limit: 60 }
    # The paper assumes integers. These leave a hundredth as many costs to descend through.
    awa, whole numbers: { <<: *awa, sigma: 101 }

    synthetic, uniform: &synthetic
      { data: uniform, sigma: 10, m: [25, 50, 100, 250, 500, 1000], k: [5, 11, 14] }
    synthetic, low noise: { <<: *synthetic, data: planted, data.noise: 0.2 }
    synthetic, high noise: { <<: *synthetic, data: planted, data.noise: 0.8, k: [5, 11] }
    # Few entries here are extreme, so a formula can fit in memory even at the largest size.
    synthetic, sparse:
      { data: planted, data.noise: 0.55, data.density: 0.0005, sigma: 10, m: [250, 500, 1000], k: [5, 11] }

    # These ask about c = 1, so that no bound can stand in for the encoding. The planted matrices
    # have that cost. The uniform ones do not, which makes `boundary` try every boundary.
    boundary: &boundary
      solver: [boundary, direct_literal, direct, auto]
      data: planted
      data.noise: 0.3
      m: 20
      sigma: [3, 4, 5]
      k: [2, 3, 4, 5, 6]
      c: 1
    boundary, larger alphabets: { <<: *boundary, data.noise: 0.15, sigma: [6, 8], k: [2, 3, 4] }
    boundary, no-instances:
      { solver: [boundary, direct_literal, direct, auto], data: uniform, m: 20, sigma: [3, 4, 5, 6], k: [2, 3, 4, 5, 6], c: 1 }

    # c1 and c2 are the optima at (k, n) and (m, l).
    c1 of awa: { <<: *awa, solver: auto, l: 85 }
    c2 of awa: { <<: *awa, solver: auto, k: 50, l: *to_12 }
    bounds: &bounds { solver: auto, data: uniform, m: 20, sigma: 100, k: &to_8 [2, 3, 4, 5, 6, 7, 8] }
    c1: { <<: *bounds, l: 20 }
    c2: { <<: *bounds, k: 20, l: *to_8 }
