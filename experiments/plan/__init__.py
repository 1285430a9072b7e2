"""From a command line to the list of runs."""
