# Lung cancer expression, 4553 x 66.
_target_: coclust.datasets.load
dataset: garber
sigma: ${sigma}
discretize: width # or quantile, deviation
log: false # this key and the next three are those of coclust.prepare
log_offset: 0
standardize: null # or rows, columns
clip: 0
