# Random centres, best of several tries.
_target_: random_centres.solve
tries: 50
