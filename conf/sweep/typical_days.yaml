# @package _global_
# coclust.summarize beside tsam, k-means and complete linkage, on a year of hourly data.
time_limit: 300
jobs: 2
sweep:
  question: How well do a few typical days stand for a year?
  analyses:
    typical_days: {}
  axes:
    solver: [summary, tsam, tsam_tuned, k_means_days, linkage_days]
  grids:
    by size: { data: [load, temperature, sun, wind, greensboro], k: [8, 24], l: 24 }
    site by size: { data: site, k: [8, 24], l: 96 }
    by tolerance:
      { data: [load, temperature, sun, wind, greensboro], k: 365, l: 24, solver.error: [0.1, 0.2] }
    site by tolerance: { data: site, k: 365, l: 96, solver.error: [0.1, 0.2] }
