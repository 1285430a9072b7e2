# Typical days by coclust.summarize.
_target_: experiments.baselines.typical_days.summary
error: null # a share of the range, to keep with as few of the k rows as it can
