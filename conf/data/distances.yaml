# The distances between m random points in a square. The matrix is m × m.
_target_: coclust.datasets.distances
m: ${m}
seed: ${seed}
