# @package _global_
# The standard suite's set with many blocks, mostly of smooth tables.
time_limit: 5
jobs: 2
sweep:
  question: How far do the solvers get with many blocks?
  axes: { solver: auto }
  grids:
    load: { data: load, k: [72, 120], l: 24 }
    temperature: { data: temperature, k: [48, 72, 120], l: 24 }
    temperature by 12: { data: temperature, k: [24, 48], l: 12 }
    sun: { data: sun, k: 48, l: 12 }
    wind: { data: wind, k: [48, 72], l: 24 }
    greensboro: { data: greensboro, k: [48, 72], l: 24 }
    greensboro by 12: { data: greensboro, k: 48, l: 12 }
    site: { data: site, k: [48, 72, 120], l: 96 }
    airports: { data: airports, k: [48, 72], l: 282 }
    airports by 12: { data: airports, k: [24, 48], l: 12 }
    digits: { data: digits, k: [48, 72], l: 64 }
    yeast: { data: yeast, k: [100, 300, 1000], l: 17 }
    alpha_factor: { data: alpha_factor, k: [100, 300], l: 18 }
    volcano: { data: volcano, k: 30, l: 40 }
