# Theorem 5: rings of points that l squares just fail to cover. Run with k=2 c=2.
_target_: coclust.reductions.worst_cases.rings
squares: ${l}
seed: ${seed}
