# Ratings from 1 to 5 by m users of n items, most of which are missing.
_target_: coclust.datasets.ratings
m: ${m}
n: ${n}
density: 0.1
seed: ${seed}
