"""Replacing a large table by a small one, with a proved worst error.

If no cluster is wider than c, one value for each cluster is within c/2 of every entry. So
`summarizing` folds a series into a table (`folding`), brings its variables to one unit (`exact`),
groups it (`by_size` or `by_tolerance`), and gives each cluster a value (`values`).
"""
