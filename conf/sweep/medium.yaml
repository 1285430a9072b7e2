# @package _global_
# The standard suite's medium set: noisy matrices whose proofs need a real search.
time_limit: 30
jobs: 2
sweep:
  axes: { solver: auto, l: "${k}", n: "${m}", data.seed: 2016 }
  grids:
    chen: { data: chen, k: [6, 8] }
    garber: { data: garber, k: 4 }
    lapointe: { data: lapointe, k: 5 }
    alizadeh: { data: alizadeh, k: [6, 8] }
    tomlins: { data: tomlins, k: 8 }
    uniform 6: { data: uniform, m: 60, sigma: 1000, k: 6 }
    uniform 8: { data: uniform, m: [40, 50], sigma: 1000, k: 8 }
    planted: { data: planted, data.noise: 0.9, m: 1000, sigma: 10, k: 11 }
    coloring: { data: coloring, n: [250, 400], k: 3 }
