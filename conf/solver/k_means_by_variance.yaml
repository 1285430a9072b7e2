# k-means on rows and on columns, the try that explains most variance. Proves nothing.
_target_: experiments.baselines.heuristics.k_means
restarts: 30
best_by: variance
