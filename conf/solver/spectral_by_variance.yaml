# scikit-learn's SpectralBiclustering, the try that explains most variance. Proves nothing.
_target_: experiments.baselines.heuristics.spectral
restarts: 9
best_by: variance
