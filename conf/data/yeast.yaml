# Yeast cell cycle expression, 2884 x 17.
_target_: coclust.datasets.load
dataset: yeast
sigma: ${sigma}
discretize: width # or quantile, deviation
