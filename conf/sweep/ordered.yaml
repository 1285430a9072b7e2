# @package _global_
# The standard suite's set with one side in order: the hours of a day, or the days of a year.
time_limit: 10
jobs: 2
sweep:
  question: How far do the solvers get with one side in order?
  axes: { solver: auto, ordered: columns }
  grids:
    few days: { data: [load, temperature], k: 4, l: 4 }
    8 days: { data: [load, temperature, sun, wind, greensboro], k: 8, l: 6 }
    12 days: { data: [load, temperature, greensboro], k: 12, l: 8 }
    24 days: { data: [load, temperature, sun, wind, greensboro], k: 24, l: 8 }
    volcano by 6: { data: volcano, k: 4, l: 6 }
    volcano by 12: { data: volcano, k: 8, l: 12 }
    volcano by 24: { data: volcano, k: 12, l: 24 }
    6 seasons: { data: [load, greensboro], ordered: rows, k: 6, l: 4 }
    12 seasons: { data: [load, greensboro], ordered: rows, k: 12, l: 8 }
    24 seasons: { data: [load, greensboro], ordered: rows, k: 24, l: 12 }
    100 seasons: { data: [load, temperature], ordered: rows, k: 100, l: 6 }
