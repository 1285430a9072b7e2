# Wine chemistry, 178 x 13, from scikit-learn.
_target_: coclust.datasets.load
dataset: wine
sigma: ${sigma}
discretize: width # or quantile, deviation
