# Leukaemia expression, 1868 x 72.
_target_: coclust.datasets.load
dataset: golub
sigma: ${sigma}
discretize: width # or quantile, deviation
shares: null # or rows, columns; this key and the next four are those of coclust.prepare
log: false
log_offset: 0
standardize: null # or rows, columns
clip: 0
