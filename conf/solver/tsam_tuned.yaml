# Typical days by the best of seven settings of tsam. Needs the extra `tsam`.
_target_: experiments.baselines.typical_days.tsam
error: null # a share of the range, to keep with as few of the k rows as it can
tuned: true
libraries: [tsam]
