"""Dates and times as people write them. The reader and the folding of a series both use this."""
