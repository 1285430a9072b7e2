defaults:
  - _self_
  - data: uniform
  - solver: auto
  - launcher: local

# Axes. Give several values to sweep one: k=2,3 or seed='range(5)'. Tie one to another: l='${k}'.
m: 12 # rows of generated data
n: 12 # columns of generated data
sigma: null # alphabet size; null: real numbers, and real data as it stands
k: 3 # row blocks
l: 3 # column blocks
c: null # null: optimise; a number: decide whether that cost is possible
consecutive: false # the blocks of both sides are runs of neighbours
ordered: null # rows or columns: only those of that side are
seed: 0 # of the generator and of the solver
time_limit: 60 # seconds per run
memory_limit: 4096 # MiB per run, on top of the loaded interpreter and matrix

# Settings. Each but `grid` takes one value.
repetitions: 1
repeat_below: null # seconds; repeat only the runs that took less. null: all
jobs: 1 # runs at a time
results_dir: results
name: null # outputs go to <results_dir>/<name>; null: the name of the sweep, or adhoc
grid: null # the grids of the sweep to run, as in grid=iris,awa; null: all
certify: false # certify and verify every proved run, outside its timing
target_gap: 0.05 # the column seconds_to_gap is the time to reach this
force: false # rerun what is stored
rerun_disturbed: true # rerun what was starved of CPU or suspended
fail_fast: false # stop at the first run that fails or is wrong
max_runs: 100000 # a larger plan is refused
