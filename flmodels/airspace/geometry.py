"""Geometry on a spherical Earth. Positions are unit vectors, so no meridian or pole is special."""

import numpy as np
import pandas as pd

from flmodels.core.arrays import Bools, Floats, Ints

EARTH_RADIUS_NM = 6371.0088 / 1.852


def unit_vectors(latitude: Floats, longitude: Floats) -> Floats:
    lat, lon = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def positions_of(table: pd.DataFrame) -> Floats:
    return unit_vectors(table["latitude"].to_numpy(float), table["longitude"].to_numpy(float))


def coordinates(position: Floats) -> tuple[Floats, Floats]:
    """Latitude and longitude in degrees."""
    x, y, z = np.moveaxis(position, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def distance_nm(a: Floats, b: Floats) -> Floats:
    half_angle = np.arctan2(np.linalg.norm(a - b, axis=-1), np.linalg.norm(a + b, axis=-1))
    return 2 * EARTH_RADIUS_NM * half_angle


def along(a: Floats, b: Floats, fraction: Floats) -> Floats:
    """The points that lie `fraction` of the way from a to b on the great circle."""
    half_turns = distance_nm(a, b) / EARTH_RADIUS_NM / np.pi
    # Written with sinc, the usual sine weights also hold where a and b coincide.
    weight_a = (1 - fraction) * np.sinc((1 - fraction) * half_turns)
    weight_b = fraction * np.sinc(fraction * half_turns)
    point = weight_a[..., None] * a + weight_b[..., None] * b
    return point / np.linalg.norm(point, axis=-1, keepdims=True)


def heads_east(a: Floats, b: Floats) -> Bools:
    """Whether the true track from a to b lies between 0° and 180°."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0] > 0


def gather(points: Floats, radius_nm: float) -> tuple[Ints, Ints]:
    """In turn, each point joins the first group whose founder is closer than the radius, or founds its own.

    Returns the founders, and each point's group.
    """
    from scipy.spatial import KDTree

    tree, chord = KDTree(points), 2 * np.sin((radius_nm - 1e-9) / EARTH_RADIUS_NM / 2)
    founders: list[int] = []
    group = np.full(len(points), -1)
    for point in range(len(points)):
        if group[point] < 0:
            near = np.array(tree.query_ball_point(points[point], chord))
            group[near[group[near] < 0]] = len(founders)
            founders.append(point)
    return np.array(founders, np.int64), group
