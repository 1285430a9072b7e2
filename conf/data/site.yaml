# sun, temperature, wind and load side by side, each from 0 to 1; 365 x 96.
_target_: coclust.datasets.load
dataset: site
sigma: ${sigma}
discretize: width # or quantile, deviation
log: false # this key and the next three are those of coclust.prepare
log_offset: 0
standardize: null # or rows, columns
clip: 0
