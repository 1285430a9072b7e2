# SciPy's complete linkage on rows and on columns. Proves nothing.
_target_: experiments.baselines.by_distances.complete_linkage
