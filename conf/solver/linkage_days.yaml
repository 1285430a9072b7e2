# Typical days by complete linkage, with mid-range values.
_target_: experiments.baselines.typical_days.complete_linkage
error: null # a share of the range, to keep with as few of the k rows as it can
