# Theorem 5: covering n random points of a grid by l squares. Run with k=2 c=2.
_target_: coclust.reductions.random_box_cover
points: ${n}
width: 12
squares: ${l}
seed: ${seed}
