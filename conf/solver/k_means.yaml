# k-means on rows and on columns, best of several tries. Proves nothing.
_target_: experiments.baselines.heuristics.k_means
restarts: 30
