# Prostate cancer expression, 2315 x 104.
_target_: coclust.datasets.load
dataset: tomlins
sigma: ${sigma}
discretize: width # or quantile, deviation
log: false # this key and the next three are those of coclust.prepare
log_offset: 0
standardize: null # or rows, columns
clip: 0
