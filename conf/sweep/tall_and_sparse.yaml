# @package _global_
# Many row blocks on generated tables: up to 100,000 points, and sparse ratings.
time_limit: 10
memory_limit: 1024
sweep:
  axes: { solver: auto, l: "${n}", data.seed: 2016 }
  grids:
    points: { data: points, m: [5000, 100000], n: 12, k: 300, data.dimensions: [3, 12] }
    ratings: { data: ratings, m: 1000, n: 300, k: [20, 50, 150] }
