"""Matrices to try: seeded generators and real data, and ways to prepare their values."""

from coclust.datasets.levels import DISCRETIZATIONS, discretize
from coclust.datasets.real import REAL_DATASETS, WITH_KNOWN_CLASSES, load
from coclust.datasets.synthetic import distances, graph, planted, points, ratings, uniform

__all__ = [
    "DISCRETIZATIONS",
    "REAL_DATASETS",
    "WITH_KNOWN_CLASSES",
    "discretize",
    "distances",
    "graph",
    "load",
    "planted",
    "points",
    "ratings",
    "uniform",
]
