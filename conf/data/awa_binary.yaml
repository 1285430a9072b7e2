# Animals with Attributes as 0 and 1, 50 x 85.
_target_: coclust.datasets.load
dataset: awa_binary
sigma: ${sigma}
discretize: width # or quantile, deviation
shares: null # or rows, columns; this key and the next four are those of coclust.prepare
log: false
log_offset: 0
standardize: null # or rows, columns
clip: 0
