# Distances between airports in km, 282 x 282.
_target_: coclust.datasets.load
dataset: airports
sigma: ${sigma}
discretize: width # or quantile, deviation
log: false # this key and the next three are those of coclust.prepare
log_offset: 0
standardize: null # or rows, columns
clip: 0
