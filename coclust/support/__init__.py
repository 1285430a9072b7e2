"""Helpers that know nothing of co-clustering, and import nothing of the library but `errors`."""
