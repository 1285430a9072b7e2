# Air temperature in Greensboro, 365 days x 24 hours.
_target_: coclust.datasets.load
dataset: greensboro
sigma: ${sigma}
discretize: width # or quantile, deviation
log: false # this key and the next three are those of coclust.prepare
log_offset: 0
standardize: null # or rows, columns
clip: 0
