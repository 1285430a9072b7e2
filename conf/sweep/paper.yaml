# @package _global_
# The experiments of the paper's Section 4.1, with a table of its claims.
# The paper gives no generator, limit or preprocessing; docs/paper.md states those chosen here.
time_limit: 20
memory_limit: 8192
jobs: 2
sweep:
  question: Do the paper's experiments come out the same?
  about: [direct, direct_picosat]
  analyses: { claims: {} }
  axes:
    solver: [direct_picosat, direct, auto]
    n: ${m}
    l: ${k}
  grids:
    awa: { data: awa, k: &to_16 [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16] }
    synthetic, uniform:
      { data: uniform, sigma: 10, m: &sizes [25, 50, 100, 250, 500, 1000], k: [5, 11, 14] }
    synthetic, low noise: { data: planted, data.noise: 0.2, sigma: 10, m: *sizes, k: [5, 11, 14] }
    synthetic, high noise: { data: planted, data.noise: 0.8, sigma: 10, m: *sizes, k: 11 }
    # The bounds settle the large ones above. Few entries here are extreme, so the encoding is reached.
    synthetic, sparse:
      { data: planted, data.noise: 0.55, data.density: 0.0005, sigma: 10, m: [250, 500, 1000], k: [5, 11] }

    # Planted at cost 1 and decided at c = 1, so that no bound can stand in for the encoding.
    boundary: &boundary
      solver: [boundary, direct_picosat, direct, auto]
      data: planted
      data.noise: 0.3
      m: 20
      sigma: [3, 4, 5]
      k: [2, 3, 4, 5, 6, 7]
      c: 1
    boundary, larger alphabets: { <<: *boundary, data.noise: 0.15, sigma: [6, 8] }

    # c1 and c2 are the optima at (k, n) and (m, l).
    c1 of awa: { solver: auto, data: awa, k: *to_16, l: 85 }
    c2 of awa: { solver: auto, data: awa, k: 50, l: *to_16 }
    bounds: &bounds { solver: auto, data: uniform, m: 20, sigma: 100, k: &to_8 [2, 3, 4, 5, 6, 7, 8] }
    c1: { <<: *bounds, l: 20 }
    c2: { <<: *bounds, k: 20, l: *to_8 }
