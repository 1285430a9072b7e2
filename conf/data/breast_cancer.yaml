# Breast cancer features, 569 x 30, from scikit-learn.
_target_: coclust.datasets.load
dataset: breast_cancer
sigma: ${sigma}
discretize: width # or quantile, deviation
