# Breast cancer features, 569 x 30, from scikit-learn.
_target_: coclust.datasets.load
dataset: breast_cancer
sigma: ${sigma}
discretize: width # or quantile, deviation
shares: null # or rows, columns; this key and the next four are those of coclust.prepare
log: false
log_offset: 0
standardize: null # or rows, columns
clip: 0
