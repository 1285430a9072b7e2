"""Signs that the finished matrix is not the one that was meant, however it was read."""
