# A hidden co-clustering whose clusters each span the share `noise` of the range.
_target_: coclust.datasets.planted
m: ${m}
n: ${n}
k: ${k}
l: ${l}
sigma: ${sigma}
noise: 0.2
seed: ${seed}
consecutive: ${consecutive}
