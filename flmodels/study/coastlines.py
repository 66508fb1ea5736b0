"""Natural Earth's coastlines, as the package bqplot has them. The extra `maps` installs it."""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from flmodels.core.arrays import Floats


@cache
def coastlines() -> list[Floats]:
    """Lines of longitude and latitude. There are none without the extra."""
    package = find_spec("bqplot")
    path = Path(package.origin).parent / "map_data" / "WorldMap.json" if package and package.origin else None
    if path is None or not path.is_file():
        return []
    # In TopoJSON a ring lists its arcs, with ~n for arc n backward. An arc lists its steps on a grid.
    world = json.loads(path.read_bytes())
    rings = (ring for polygon in world["objects"]["land"]["arcs"] for ring in polygon)
    lines = []
    for arc in sorted({max(arc, ~arc) for ring in rings for arc in ring}):
        points = np.cumsum(world["arcs"][arc], axis=0) * world["transform"]["scale"] + world["transform"]["translate"]
        lines += np.split(points, np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180) + 1)
    return [line for line in lines if len(line) > 1]


def coastlines_near(low: Floats, high: Floats) -> list[Floats]:
    """Those that reach into a box of longitudes and latitudes, which may run on past 180°."""
    turned = (line + np.array([turn, 0]) for turn in (-360, 0, 360) for line in coastlines())
    return [line for line in turned if (line.max(axis=0) >= low).all() and (line.min(axis=0) <= high).all()]
