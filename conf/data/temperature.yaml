# Air temperature, 365 days x 24 hours.
_target_: coclust.datasets.load
dataset: temperature
sigma: ${sigma}
discretize: width # or quantile, deviation
shares: null # or rows, columns; this key and the next four are those of coclust.prepare
log: false
log_offset: 0
standardize: null # or rows, columns
clip: 0
