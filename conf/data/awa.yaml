# Animals with Attributes, 50 x 85: the paper's real data set.
_target_: coclust.datasets.load
dataset: awa
sigma: ${sigma}
discretize: width # or quantile, deviation
