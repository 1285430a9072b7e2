# Animals with Attributes as 0 and 1, 50 x 85.
_target_: coclust.datasets.load
dataset: awa_binary
sigma: ${sigma}
discretize: width # or quantile, deviation
log: false # this key and the next three are those of coclust.prepare
log_offset: 0
standardize: null # or rows, columns
clip: 0
