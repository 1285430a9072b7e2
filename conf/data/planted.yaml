# A hidden co-clustering whose clusters each span the share `noise` of the range.
_target_: coclust.datasets.planted
m: ${m}
n: ${n}
k: ${k}
l: ${l}
sigma: ${sigma}
noise: 0.2
density: 1.0 # lower it to leave the first bounds little to go on
seed: ${seed}
consecutive: ${consecutive}
