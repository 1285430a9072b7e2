"""The fast exact method. docs/algorithm.md explains it and why it is exact."""
