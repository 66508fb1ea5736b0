"""What another cruise level does to a flight's fuel, by OpenAP. docs/problems/colouring.md has the assumptions."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from flmodels.airspace.cruise import infer_cruise
from flmodels.airspace.defaults import HIGHEST_FT
from flmodels.airspace.geometry import distance_nm
from flmodels.airspace.tracks import Tracks
from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance, refuse_flights
from flmodels.core.wording import count, examples

CO2_PER_KG = 3.16

_MASS_SHARE = 0.85  # of the most at take-off
_USUAL_CRUISE_S = 3600.0
_USUAL_TYPE = "A320"
# Common types that OpenAP lacks, each with one of about its size that it has.
_SIMILAR = {
    **dict.fromkeys(("AT43", "AT45", "AT46", "AT73", "DH8A", "DH8B", "DH8C", "DH8D", "SF34", "SB20"), "AT76"),
    **dict.fromkeys(("CRJ7", "CRJX"), "CRJ9"),
    **dict.fromkeys(("BCS1", "BCS3", "E295"), "E195"),
    **dict.fromkeys(("A342", "A345", "A346"), "A343"),
    **dict.fromkeys(("A338", "A339"), "A333"),
    **{"E75S": "E75L", "E135": "E145", "B736": "B737", "B753": "B752", "B764": "B763", "B78X": "B789", "A35K": "A359"},
}


def extra_fuel_kg(instance: Instance, lists: pd.DataFrame, notes: list[str]) -> Floats:
    """For each `flight` and `level` of `lists`: the fuel of its cruise there, less that on the requested level."""
    flights = instance.flights
    if "aircraft" not in flights or flights["aircraft"].isna().all():
        raise InputError(
            f"{instance.name}: fuel needs the column aircraft in flights.csv, with ICAO types such as A320"
        )
    too_high = lists["flight"][100 * lists["level"] > HIGHEST_FT].drop_duplicates()
    refuse_flights(
        instance, too_high, f"has a level above {HIGHEST_FT:,.0f} ft, where the fuel burn cannot be computed"
    )
    openap = _openap()
    owner = pd.Index(flights["flight"]).get_indexer(lists["flight"])
    seconds, knots = _cruises(instance, notes)
    types = _known_types(flights["aircraft"], openap.prop.available_aircraft(use_synonym=True), notes)[owner]
    requested_ft, level_ft = 100.0 * flights["rfl"].to_numpy()[owner], 100.0 * lists["level"].to_numpy()
    extra = np.zeros(len(lists))
    for name in np.unique(types):
        own = types == name
        extra[own] = _extra_flow(openap, name, knots[owner[own]], requested_ft[own], level_ft[own])
    return extra * seconds[owner]


def _openap() -> Any:
    try:
        import openap
    except ImportError:
        raise InputError("fuel needs OpenAP; in a clone of flmodels, run: pip install '.[fuel]'") from None
    return openap


def _extra_flow(openap: Any, aircraft: str, knots: Floats, requested_ft: Floats, level_ft: Floats) -> Floats:
    """In kg/s. The speed is the same on every level, since the flight's times are."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*synonym")
        model = openap.FuelFlow(aircraft, use_synonym=True)
    aero, limits = openap.aero, model.aircraft
    metres = requested_ft * aero.ft
    usual = aero.mach2tas(limits["cruise"]["mach"], metres) / aero.kts
    # A ground speed holds the wind too, so it is kept within what the type can fly.
    fastest = aero.mach2tas(limits["mmo"], metres) / aero.kts
    if limits["vmo"]:
        fastest = np.minimum(fastest, aero.cas2tas(limits["vmo"] * aero.kts, metres) / aero.kts)
    speed = np.clip(np.where(np.isnan(knots), usual, knots), 0.55 * fastest, fastest)
    there, here = (model.enroute(_MASS_SHARE * limits["mtow"], speed, feet) for feet in (level_ft, requested_ft))
    return np.ravel(there - here)


def _known_types(given: pd.Series, available: list[str], notes: list[str]) -> np.ndarray:
    known = {name.upper() for name in available}
    names = given.astype("str").fillna("").str.upper()
    similar = names.where(names.isin(known), names.map(_SIMILAR))
    unknown = ~similar.isin(known)
    if len(swapped := names[~unknown & (similar != names)]):
        pairs = (f"{name} as {_SIMILAR[name]}" for name in swapped.value_counts().index)
        notes.append(
            f"computed the fuel of {count(len(swapped), 'flight')} from a similar aircraft type ({examples(pairs)})"
        )
    if unknown.any():
        notes.append(
            f"used the fuel of an {_USUAL_TYPE} for {count(int(unknown.sum()), 'flight')} whose aircraft type OpenAP"
            f" does not know ({examples(names[unknown].value_counts().index)})"
        )
    return similar.where(~unknown, _USUAL_TYPE).to_numpy(str)


def _cruises(instance: Instance, notes: list[str]) -> tuple[Floats, Floats]:
    """Each flight's seconds in cruise, and its speed there, or NaN."""
    flights, points = instance.flights, instance.trajectories
    seconds, knots = np.full(len(flights), _USUAL_CRUISE_S), np.full(len(flights), np.nan)
    tracked = np.zeros(len(flights), bool)
    if points is not None and len(points):
        tracks = Tracks.from_table(points, flights["flight"])
        segment = infer_cruise(tracks, flights["rfl"].to_numpy(float)).segments
        lengths = np.diff(tracks.time)[segment], distance_nm(tracks.position[segment], tracks.position[segment + 1])
        flown, miles = (np.bincount(tracks.flight[segment], length, len(flights)) for length in lengths)
        tracked = flown > 0
        seconds[tracked], knots[tracked] = flown[tracked], 3600 * miles[tracked] / flown[tracked]
    if len(who := flights["flight"][~tracked]):
        notes.append(
            f"assumed one hour of fuel for {count(len(who), 'flight')} whose cruise is unknown ({examples(who)})"
        )
    stated = flights.reindex(columns=["speed_kt"])["speed_kt"].to_numpy(float)
    return seconds, np.where(np.isnan(stated), knots, stated)
