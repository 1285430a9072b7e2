"""What every method stands on: the instance, its arithmetic, scoring, and a search's state."""
