# Theorem 6: separating n two-coloured points by k - 1 and l - 1 cuts. Run with c=1 consecutive=true.
_target_: coclust.reductions.random_discretization
points: ${n}
k: ${k}
l: ${l}
seed: ${seed}
