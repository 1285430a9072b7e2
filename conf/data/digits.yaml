# Handwritten digits, 1797 x 64, from scikit-learn.
_target_: coclust.datasets.load
dataset: digits
sigma: ${sigma}
discretize: width # or quantile, deviation
