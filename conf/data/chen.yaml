# Liver cancer expression, 85 x 179.
_target_: coclust.datasets.load
dataset: chen
sigma: ${sigma}
discretize: width # or quantile, deviation
