# Greedy colouring (DSATUR) of the conflicting rows, for l = n or k = m. Proves nothing.
_target_: experiments.baselines.by_distances.greedy_colouring
