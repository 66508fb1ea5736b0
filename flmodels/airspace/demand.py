"""Who flies where and when on a generated day: city pairs and departure times."""

import numpy as np
import pandas as pd

from flmodels.airspace.airports import real_airports, with_synthetic
from flmodels.airspace.geometry import along, distance_nm, positions_of, unit_vectors
from flmodels.airspace.random_stream import RandomStream
from flmodels.airspace.regions import Region
from flmodels.core.arrays import Floats

_SHORTEST_NM = 100.0
_FRANCE_CENTRE, _FRANCE_RADIUS_NM = (46.6, 2.5), 260.0
_HUB_PULL, _DOMESTIC_PULL = 1.3, 2.0
_DECAY_NM = 700.0
# Departures in each hour of the local day: a morning and an evening peak, and a quiet night.
_HOURLY = np.array([4, 3, 2, 3, 6, 18, 62, 72, 64, 58, 60, 60, 58, 58, 57, 58, 62, 66, 64, 57, 46, 33, 18, 8])
_BANK_HOURS = np.array([7.0, 10.0, 13.0, 16.0, 19.0, 21.0])
_BANK_SHARE = 0.4
_OTHER_CARRIERS = np.array(["RYR", "EZY", "WZZ", "VLG", "NOZ", "EWG", "TRA", "VOE"])


def _pair_weights(region: Region, airports: pd.DataFrame, position: Floats) -> Floats:
    """A gravity model, balanced so that each airport's departures follow its size."""
    origin, destination = np.broadcast_arrays(position[:, None], position[None])
    miles = distance_nm(origin, destination)
    size, country = airports["size"].to_numpy(float), airports["country"].to_numpy(str)
    hub = airports["carrier"].notna().to_numpy()
    weight = np.exp(-miles / _DECAY_NM) * np.clip(miles / _SHORTEST_NM - 1, 0, 1)
    weight *= np.where(hub[:, None] != hub, _HUB_PULL, 1) * np.where(country[:, None] == country, _DOMESTIC_PULL, 1)
    for _ in range(30):
        factor = np.sqrt(size / weight.sum(axis=1))
        weight *= np.outer(factor, factor)

    french = country == "FR"
    if region.traffic == "within France":
        return weight * np.outer(french, french)
    if region.traffic == "over France":
        centre = unit_vectors(*np.array(_FRANCE_CENTRE))
        route = [along(origin, destination, np.full(miles.shape, share)) for share in np.linspace(0, 1, 21)]
        crosses = (distance_nm(np.array(route), centre) < _FRANCE_RADIUS_NM).any(axis=0)
        return weight * (crosses | french | french[:, None])
    return weight


def region_demand(region: Region) -> tuple[pd.DataFrame, Floats]:
    """All the airports, and the odds that a flight of the region goes from one to another."""
    airports = real_airports()
    if region.airports:
        if region.traffic == "within France":
            airports = airports[airports["country"] == "FR"]
        airports = with_synthetic(airports, region.airports)
    position = positions_of(airports)
    return airports, _pair_weights(region, airports, position)


def draw_schedule(
    airports: pd.DataFrame, odds: Floats, flights: int, stream: RandomStream
) -> tuple[pd.DataFrame, Floats, Floats]:
    """`origin`, `destination`, `departure` and `airline` in order of departure, and the two airports' places."""
    position = positions_of(airports)
    origin, destination = np.divmod(stream.weighted(odds.ravel(), flights), len(airports))

    carrier = airports["carrier"].fillna("").to_numpy(str)
    hour = stream.weighted(_HOURLY, flights) + stream.uniform(flights)
    in_bank = (carrier[origin] != "") & (stream.uniform(flights) < _BANK_SHARE)
    bank = _BANK_HOURS[stream.integers(len(_BANK_HOURS), flights)]
    hour = np.where(in_bank, bank + 0.5 * stream.normal(flights), hour)
    # Civil time in Europe runs about an hour ahead of the sun.
    zone = np.rint(airports["longitude"].to_numpy() / 15 + 0.7)
    departure = _spaced(np.rint((hour - zone[origin]) % 24 * 3600), origin)

    home = np.where(carrier[origin] != "", carrier[origin], carrier[destination])
    by_home_carrier = (home != "") & (stream.uniform(flights) < 0.6)
    airline = np.where(by_home_carrier, home, _OTHER_CARRIERS[stream.integers(len(_OTHER_CARRIERS), flights)])
    code = airports["code"].to_numpy(str)
    table = pd.DataFrame(
        {"origin": code[origin], "destination": code[destination], "departure": departure, "airline": airline}
    )
    order = np.argsort(departure, kind="stable")
    return table.iloc[order].reset_index(drop=True), position[origin[order]], position[destination[order]]


def _spaced(departure: Floats, origin: np.ndarray) -> Floats:
    """Queue each airport's departures a minute apart, or closer where the day would not hold them all."""
    spaced = departure.copy()
    for airport in np.unique(origin):
        queue = np.flatnonzero(origin == airport)
        queue = queue[np.argsort(departure[queue], kind="stable")]
        slots = np.arange(len(queue)) * min(60, 43_200 // len(queue))
        spaced[queue] = np.maximum.accumulate(departure[queue] - slots) + slots
    return spaced
