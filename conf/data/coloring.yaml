# Theorem 3: colouring a random graph on n vertices with l colours. Run with k='${l}' c=1.
_target_: coclust.reductions.random_coloring
vertices: ${n}
degree: 4.6
colors: ${l}
planted: false
seed: ${seed}
