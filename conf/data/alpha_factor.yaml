# Yeast alpha-factor time course, 1099 x 18.
_target_: coclust.datasets.load
dataset: alpha_factor
sigma: ${sigma}
discretize: width # or quantile, deviation
