# Independent entries from {0, ..., sigma - 1}.
_target_: coclust.datasets.uniform
m: ${m}
n: ${n}
sigma: ${sigma}
seed: ${seed}
