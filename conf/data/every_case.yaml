# A no-instance for k=2 c=1 that takes Theorem 12 through each of its three cases.
_target_: coclust.reductions.worst_cases.every_case
m: ${m}
n: ${n}
sigma: ${sigma}
seed: ${seed}
