"""Signs that the matrix is not the one that was meant. `matrix` runs the checks of its values."""
