"""Matrices to try: seeded generators and real data."""

from coclust.datasets.levels import DISCRETIZATIONS, discretize
from coclust.datasets.real import REAL_DATASETS, load
from coclust.datasets.synthetic import planted, uniform

__all__ = ["DISCRETIZATIONS", "REAL_DATASETS", "discretize", "load", "planted", "uniform"]
