"""The algorithms. `table` names them, and each reports what it finds to a `Search`."""
