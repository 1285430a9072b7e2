"""Results that were pickled with release 8833f74 look for their proof's class here."""

from coclust.search import Tree

__all__ = ["Tree"]
