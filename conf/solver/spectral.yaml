# scikit-learn's SpectralBiclustering, best of several tries. Proves nothing.
_target_: experiments.baselines.heuristics.spectral
restarts: 9
