"""Conflict areas: waypoints and crossings, merged where they are close, and where each path passes them."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from flmodels.airspace.geometry import EARTH_RADIUS_NM, coordinates, distance_nm, gather
from flmodels.airspace.network import Network, unused_prefix
from flmodels.core.arrays import Floats, Ints, group_starts, unfold

_MERGE_NM = 5.0
_TOUCH = 1e-6 / EARTH_RADIUS_NM  # radians: a link that ends on another meets it, whatever the rounding
_LINKS_AT_ONCE = 500


def conflict_areas(network: Network, paths: list[Ints], airports: Ints) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The areas (`name`, `latitude`, `longitude`), and each passage of one: `path`, `area` and `miles` flown."""
    size, position = len(network.names), network.position
    path, place = unfold(np.array([len(nodes) for nodes in paths]))
    node = np.concatenate(paths)
    step = np.where(place > 0, distance_nm(position[np.roll(node, 1)], position[node]), 0.0)
    flown = pd.Series(step).groupby(path).cumsum().to_numpy()

    leg = np.flatnonzero(place > 0)  # a leg is known by the place of its second waypoint in `node`
    tail, head = node[leg - 1], node[leg]
    keys, link = np.unique(np.minimum(tail, head) * size + np.maximum(tail, head), return_inverse=True)
    links = np.stack(np.divmod(keys, size), axis=1)
    is_airport = np.isin(np.arange(size), airports)
    crossed, crossing = _crossings(position, links, is_airport)

    waypoints = np.flatnonzero(~is_airport)
    points = np.concatenate([position[waypoints], crossing])
    founders, area = gather(points, _MERGE_NM)
    area_of_node = np.full(size, -1)
    area_of_node[waypoints] = area[: len(waypoints)]

    by_link = np.argsort(crossed.ravel(), kind="stable")
    starts = group_starts(crossed.ravel()[by_link], len(links))
    on, nth = unfold(np.diff(starts)[link])
    met = len(waypoints) + by_link[starts[link[on]] + nth] // 2
    passages = pd.DataFrame(
        {
            "path": np.concatenate([path, path[leg[on]]]),
            "area": np.concatenate([area_of_node[node], area[met]]),
            "miles": np.concatenate([flown, flown[leg[on] - 1] + distance_nm(position[tail[on]], points[met])]),
        }
    )
    latitude, longitude = coordinates(points[founders])
    names = _names(network.names[waypoints], founders)
    areas = pd.DataFrame({"name": names, "latitude": latitude, "longitude": longitude})
    return areas, passages[passages["area"] >= 0].sort_values(["path", "miles"], ignore_index=True)


def _names(waypoints: pd.Index, founders: Ints) -> list[str]:
    """An area has its founder's name. Crossings are X1, X2, ..."""
    prefix = unused_prefix("X", waypoints)
    named = waypoints[founders[founders < len(waypoints)]].tolist()
    return [*named, *(f"{prefix}{n + 1}" for n in range(len(founders) - len(named)))]


def _crossings(position: Floats, links: Ints, is_airport: np.ndarray) -> tuple[Ints, Floats]:
    """The pairs of links that cross, in order, and the places where they do."""
    middle = position[links].sum(axis=1)
    middle /= np.maximum(np.linalg.norm(middle, axis=1, keepdims=True), _TOUCH)
    length = distance_nm(position[links[:, 0]], position[links[:, 1]]) / EARTH_RADIUS_NM
    tree = KDTree(middle)
    pairs, points = [np.zeros((0, 2), np.int64)], [np.zeros((0, 3))]
    for first in range(0, len(links), _LINKS_AT_ONCE):
        block = slice(first, first + _LINKS_AT_ONCE)
        # The middles of two links that cross are within the longer one's length of each other.
        near = tree.query_ball_point(middle[block], length[block] + 2 * _TOUCH)
        a, b = first + np.repeat(np.arange(len(near)), [len(found) for found in near]), np.concatenate(near)
        longer = (length[a] > length[b]) | ((length[a] == length[b]) & (a < b))
        joined = (links[a][:, :, None] == links[b][:, None, :]).any(axis=(1, 2))
        pair = np.sort(np.stack([a, b], axis=1)[longer & ~joined & (length[b] > _TOUCH)])
        meet, point = _meeting(position[links[pair]], is_airport[links[pair]])
        pairs.append(pair[meet])
        points.append(point[meet])
    pair, point = np.concatenate(pairs), np.concatenate(points)
    order = np.lexsort(pair.T[::-1])
    return pair[order], point[order]


def _meeting(ends: Floats, at_airport: np.ndarray) -> tuple[np.ndarray, Floats]:
    """For `ends[pair, link, end]`: whether the two arcs share exactly one point that is no airport, and that point."""
    normal = np.cross(ends[:, :, 0], ends[:, :, 1] - ends[:, :, 0])
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
    # How far each end lies to the left of the other link's great circle.
    side = np.einsum("plex,plx->ple", ends, normal[:, ::-1])
    side[np.abs(side) < _TOUCH] = 0
    straddles = (side.prod(axis=2) <= 0) & side.any(axis=2) & ~((side == 0) & at_airport).any(axis=2)
    points = np.einsum("plex,ple->plx", ends, np.abs(side[:, :, ::-1]))
    points /= np.maximum(np.linalg.norm(points, axis=-1, keepdims=True), _TOUCH)
    # Two great circles also meet on the far side of the Earth.
    return straddles.all(axis=1) & (points.prod(axis=1).sum(axis=1) > 0), points[:, 0]
