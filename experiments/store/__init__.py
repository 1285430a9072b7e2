"""What is kept of a sweep, so that it can be resumed and reported on."""
