"""Real tables whose neighbouring entries are alike: weather by day and hour, heights, distances."""

import csv
import json

import numpy as np

from coclust.datasets.files import locate
from coclust.matrix import Matrix
from coclust.support.arrays import Array

_TSAM_COLUMNS = {"sun": "GHI", "temperature": "T", "wind": "Wind", "load": "Load"}
OF_THE_SITE = tuple(_TSAM_COLUMNS)
_EARTH_RADIUS_KM = 6371


def of_the_site(name: str) -> Matrix:
    """One variable of tsam's example, as days by hours."""
    (values,) = _columns("tsam-testdata.csv", _TSAM_COLUMNS[name])
    return Matrix(values.reshape(-1, 24).round(1))


def site() -> Matrix:
    """All four side by side, each scaled to run from 0 to 1."""
    parts = (of_the_site(name).values for name in OF_THE_SITE)
    return Matrix(np.hstack([(part - part.min()) / np.ptp(part) for part in parts]).round(3))


def greensboro() -> Matrix:
    """A typical year's temperatures, as days by hours."""
    (values,) = _columns("723170TYA.CSV", "Dry-bulb (C)", skip=1)
    return Matrix(values.reshape(-1, 24))


def volcano() -> Matrix:
    """Heights on a grid."""
    grid = json.loads(locate("volcano.json").read_bytes())
    return Matrix(np.reshape(grid["values"], (grid["height"], grid["width"])))


def airports() -> Matrix:
    """The great-circle distances between every twelfth airport, in whole kilometres."""
    places = _columns("airports.csv", "latitude", "longitude")
    north, east = (np.radians(degrees[::12]) for degrees in places)

    def haversines(angles: Array) -> Array:
        return np.asarray(np.sin((angles[:, None] - angles) / 2) ** 2)

    apart = haversines(north) + np.outer(np.cos(north), np.cos(north)) * haversines(east)
    return Matrix(np.rint(2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(apart))).astype(np.int64))


def _columns(file: str, *names: str, skip: int = 0) -> list[Array]:
    records = list(csv.DictReader(locate(file).read_text("utf-8").splitlines()[skip:]))
    return [np.array([float(record[name]) for record in records]) for name in names]
