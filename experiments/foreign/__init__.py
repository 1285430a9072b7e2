"""Solvers that are not functions of this checkout: executables, and earlier commits."""
