# Heights of the volcano Maunga Whau, 61 x 87.
_target_: coclust.datasets.load
dataset: volcano
sigma: ${sigma}
discretize: width # or quantile, deviation
log: false # this key and the next three are those of coclust.prepare
log_offset: 0
standardize: null # or rows, columns
clip: 0
