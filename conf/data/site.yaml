# sun, temperature, wind and load side by side, each from 0 to 1; 365 x 96.
_target_: coclust.datasets.load
dataset: site
sigma: ${sigma}
discretize: width # or quantile, deviation
shares: null # or rows, columns; this key and the next four are those of coclust.prepare
log: false
log_offset: 0
standardize: null # or rows, columns
clip: 0
