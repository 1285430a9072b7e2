"""Replacing a large table by a small one, with a proved worst error.

If no cluster is wider than c, one value for each cluster is within c/2 of every entry. So
`summarizing` takes three steps.

1. `request` folds a series into a table (`folding`, `times`), and brings its variables to one unit
   (`scaling`, `whole_numbers`).
2. `by_size` or `by_tolerance` has the solver group that table, without any `outliers`.
3. `assembling` gives each cluster a value (`values`), and measures the errors on the data.
"""
