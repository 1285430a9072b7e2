"""Timing solvers with pyperf."""
