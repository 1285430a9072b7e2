"""Among the solutions that cost no more, looking for one with a low squared error."""
