# Iris measurements, 150 x 4, from scikit-learn.
_target_: coclust.datasets.load
dataset: iris
sigma: ${sigma}
discretize: width # or quantile, deviation
