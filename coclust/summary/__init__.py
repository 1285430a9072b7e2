"""Replacing a large table by a small one, with a proved worst error.

If no cluster is wider than c, one value for each cluster is within c/2 of every entry. So
`summarizing` takes three steps.

1. `request` folds a series into a table (`folding`, `times`), and brings its variables to one unit
   (`scaling`, `exact`).
2. `by_size` or `by_tolerance` groups that table, with the help of `packing` and `outliers`.
3. `assembling` gives each cluster a value (`values`), and measures the errors on the data.
"""
