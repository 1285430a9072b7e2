"""Reading a matrix from a file. `reader` has the steps in order."""
