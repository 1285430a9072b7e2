"""Executing runs. The sweep starts workers; a worker forks one process per run and watches it."""
