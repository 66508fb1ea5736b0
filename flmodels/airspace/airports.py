"""The airports of generated days: real ones, and small synthetic ones among them."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

from flmodels.airspace.geometry import EARTH_RADIUS_NM, along, coordinates, distance_nm, gather, positions_of
from flmodels.airspace.random_stream import RandomStream

_NEIGHBOURS_NM = 200.0  # the line between two real airports that are farther apart often crosses the sea
_SCATTER_NM, _LEAST_APART_NM = 20.0, 15.0
_CANDIDATES_AN_AIRPORT = 4
_SYNTHETIC_SIZE = 0.8  # the smallest real airport has 1


def real_airports() -> pd.DataFrame:
    listed = tomllib.loads(Path(__file__).with_name("airports.toml").read_text(encoding="utf-8"))
    rows = [(code, *facts, listed["hubs"].get(code)) for code, facts in listed["airports"].items()]
    return pd.DataFrame(rows, columns=["code", "size", "latitude", "longitude", "country", "carrier"]).assign(real=True)


def with_synthetic(real: pd.DataFrame, total: int) -> pd.DataFrame:
    """`total` airports. Each new one lies about the line from a real one to a neighbour, in the first one's country."""
    stream, position, wanted = RandomStream(0), positions_of(real), total - len(real)
    near = distance_nm(position[:, None], position[None]) < _NEIGHBOURS_NM
    size = _CANDIDATES_AN_AIRPORT * wanted
    odds = near / near.sum(axis=1, keepdims=True)
    home, neighbour = np.divmod(stream.weighted(odds.ravel(), size), len(real))
    points = along(position[home], position[neighbour], stream.uniform(size) / 2)
    points += _SCATTER_NM / EARTH_RADIUS_NM * stream.normal(3 * size).reshape(size, 3)
    points /= np.linalg.norm(points, axis=1, keepdims=True)

    apart = gather(np.concatenate([position, points]), _LEAST_APART_NM)[0] - len(real)
    kept = apart[apart >= 0][:wanted]
    latitude, longitude = coordinates(points[kept])
    synthetic = pd.DataFrame(
        {
            "code": [f"SYN{number:03d}" for number in range(1, wanted + 1)],
            "size": _SYNTHETIC_SIZE,
            "latitude": latitude.round(2),
            "longitude": longitude.round(2),
            "country": real["country"].array[home[kept]],
            "real": False,
        }
    )
    return pd.concat([real, synthetic], ignore_index=True)
