# Typical days as the means of k-means.
_target_: experiments.baselines.typical_days.k_means
error: null # a share of the range, to keep with as few of the k rows as it can
