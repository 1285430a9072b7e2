# @package _global_
# Random instances of the paper's three hardness reductions, for its methods and for ours.
time_limit: 5
jobs: 2
sweep:
  question: How hard are random instances of the three reductions?
  axes: { solver: [direct, auto], seed: [0, 1, 2] }
  grids:
    coloring: { data: coloring, n: [25, 50, 100, 200, 400], k: 3, l: 3, c: 1 }
    box_cover small: { data: box_cover, data.width: 8, n: [8, 12, 16, 24, 40, 80], k: 2, l: 8, c: 2 }
    box_cover:
      { data: box_cover, data.width: 18, n: [40, 50, 60, 70, 80, 160, 320], k: 2, l: 30, c: 2 }
    discretization:
      { data: discretization, solver: [cut_enumeration, auto], n: [20, 30, 40, 50, 60, 80], k: 9, l: 9, c: 1, consecutive: true }
