# m points from a mixture of Gaussians in few dimensions, each seen in n columns.
_target_: coclust.datasets.points
m: ${m}
n: ${n}
dimensions: 3
seed: ${seed}
