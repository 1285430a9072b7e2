"""Reading matrices from files. `coclust.read_matrix` is the way in."""
