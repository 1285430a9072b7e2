"""The cases that the paper solves in polynomial time, one theorem to a file."""
