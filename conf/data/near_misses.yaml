# A no-instance for k=2 l=2 on which Theorem 9 tries every boundary. Needs c, and an odd sigma.
_target_: coclust.reductions.worst_cases.near_misses
m: ${m}
n: ${n}
sigma: ${sigma}
c: ${c}
seed: ${seed}
