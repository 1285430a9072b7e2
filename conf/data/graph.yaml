# A random graph on m vertices, as an m × m matrix. With l=${m} and c=1, blocks are colours.
_target_: coclust.datasets.graph
m: ${m}
density: 0.5
seed: ${seed}
