# @package _global_
# The standard suite's set of wide tables with the columns ungrouped, which is graph colouring.
time_limit: 5
jobs: 2
sweep:
  question: How far do the solvers get on wide tables?
  axes: { solver: auto, data.seed: 2016 }
  grids:
    smooth: { data: points, data.dimensions: 6, m: 2000, n: 400, k: [8, 200], l: 400 }
    distances: { data: distances, m: 1000, k: [12, 90], l: 1000 }
    dense graph: { data: graph, m: 500, k: 57, l: 500 }
    sparse graph: { data: graph, data.density: 0.1, m: 900, k: 22, l: 900 }
    garber: { data: garber, k: 870, l: 66 }
