"""Generate an airway network between airports: dense where traffic is, and with crossings."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import ConvexHull, KDTree

from flmodels.airspace.geometry import EARTH_RADIUS_NM, along, coordinates, distance_nm, positions_of, unit_vectors
from flmodels.airspace.network import unused_prefix
from flmodels.airspace.random_stream import RandomStream
from flmodels.core.arrays import Floats, Ints

_FEWEST_WAYPOINTS, _MOST_WAYPOINTS = 30, 5_000
_USUAL_SPACING_NM = 30.0
_SAMPLES_A_WAYPOINT = 8
_CORRIDOR_NM, _CORRIDOR_SHARE = 12.0, 0.03  # the spread about a direct line, and its growth with the line's length
_SETTLING_ROUNDS = 3
_LONGEST_LINK = 3.5  # in spacings of the waypoints at its ends
_LONGEST_DIAGONAL = 1.3  # as a multiple of the link that it crosses
_LINKS_AN_AIRPORT = 5


def generate_network(
    airports: pd.DataFrame, traffic: coo_array, waypoints: int | None = None
) -> dict[str, pd.DataFrame]:
    """The tables `waypoints` and `airways`. `traffic[i, j]` is the demand between two rows of `airports`.

    With no number of `waypoints`, they are about 30 NM apart. The same input always gives the same network.
    """
    places = positions_of(airports)
    stream = RandomStream(0)
    if waypoints is None:
        samples = _along_corridors(places, traffic, _SAMPLES_A_WAYPOINT * _MOST_WAYPOINTS, stream)
        cubes = np.unique(np.floor(samples * EARTH_RADIUS_NM / _USUAL_SPACING_NM), axis=0)
        waypoints = int(np.clip(len(cubes), _FEWEST_WAYPOINTS, _MOST_WAYPOINTS))
    points = _spread(_along_corridors(places, traffic, _SAMPLES_A_WAYPOINT * waypoints, stream), waypoints)
    latitude, longitude = (angle.round(4) for angle in coordinates(points))
    order = np.lexsort((latitude, longitude))
    latitude, longitude = latitude[order], longitude[order]
    points = unit_vectors(latitude, longitude)

    nearest = KDTree(points).query(places, _LINKS_AN_AIRPORT)[1]
    terminal = np.stack([np.repeat(waypoints + np.arange(len(places)), _LINKS_AN_AIRPORT), nearest.ravel()], axis=1)
    links = np.concatenate([_mesh(points), terminal])
    prefix = unused_prefix("W", airports["waypoint"])
    made = pd.DataFrame(
        {
            "waypoint": [f"{prefix}{n:04d}" for n in range(1, waypoints + 1)],
            "latitude": latitude,
            "longitude": longitude,
        }
    )
    table = pd.concat([made, airports[made.columns]], ignore_index=True)
    names = table["waypoint"].array
    return {"waypoints": table, "airways": pd.DataFrame({"from": names[links[:, 0]], "to": names[links[:, 1]]})}


def _along_corridors(places: Floats, traffic: coo_array, size: int, stream: RandomStream) -> Floats:
    """Random points about the direct lines. A quiet line gets more than its share, since it too needs a route."""
    origin, destination = places[traffic.row], places[traffic.col]
    miles = distance_nm(origin, destination)
    odds = np.sqrt(traffic.data) * (miles + _CORRIDOR_NM)
    pair = stream.weighted(odds, size)
    spread = (_CORRIDOR_NM + _CORRIDOR_SHARE * miles[pair, None]) / EARTH_RADIUS_NM
    points = along(origin[pair], destination[pair], stream.uniform(size))
    points += spread * stream.normal(3 * size).reshape(size, 3)
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def _spread(samples: Floats, size: int) -> Floats:
    """A few of Lloyd's steps, which part the points that fell close together."""
    points = samples[:size]
    for _ in range(_SETTLING_ROUNDS):
        sums = points.copy()
        np.add.at(sums, KDTree(points).query(samples)[1], samples)
        points = sums / np.linalg.norm(sums, axis=1, keepdims=True)
    return points


def _mesh(points: Floats) -> Ints:
    """The Delaunay triangulation without its slivers, and the second diagonal of its squarest quadrilaterals."""
    # On a sphere that triangulation is the convex hull, less the faces that close it behind.
    hull = ConvexHull(points)
    outward = hull.equations[:, 3] < 0
    corners, opposite = hull.simplices, hull.neighbors
    sides = np.stack([np.roll(corners, 1, axis=1), np.roll(corners, 2, axis=1)], axis=-1)
    across = np.stack([corners, corners[opposite].sum(axis=-1) - sides.sum(axis=-1)], axis=-1)

    def miles(links: Ints) -> Floats:
        return distance_nm(points[links[..., 0]], points[links[..., 1]])

    squarish = outward[:, None] & outward[opposite] & (miles(across) < _LONGEST_DIAGONAL * miles(sides))
    links = np.unique(np.sort(np.concatenate([sides[outward].reshape(-1, 2), across[squarish]])), axis=0)
    spacing = EARTH_RADIUS_NM * KDTree(points).query(points, 4)[0][:, 1:].mean(axis=1)
    short = miles(links) < _LONGEST_LINK * spacing[links].mean(axis=1)
    # The spanning tree keeps distant groups of waypoints joined.
    tree = minimum_spanning_tree(coo_array((miles(links), tuple(links.T.astype(np.int32))), shape=(len(points),) * 2))
    return np.unique(np.concatenate([links[short], np.sort(np.stack(tree.nonzero(), axis=1))]), axis=0)
