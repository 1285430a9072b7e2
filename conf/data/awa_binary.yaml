# Animals with Attributes as 0 and 1, 50 x 85.
_target_: coclust.datasets.load
dataset: awa_binary
sigma: ${sigma}
discretize: width # or quantile, deviation
