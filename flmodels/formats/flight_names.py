"""Name the flights of received points, from their callsigns and addresses."""

import pandas as pd

from flmodels.airspace.callsigns import by_track, changed_in_flight, going_on, stretches, without_garbled
from flmodels.airspace.legs import GAP_IN_STEPS, USUAL_GAP_MIN
from flmodels.core.reading import reading
from flmodels.core.wording import count, examples

_MEASURED = ["time", "latitude", "longitude", "altitude"]


def addresses(icao24: pd.Series) -> pd.Series:
    """One spelling for each. Spreadsheets drop the leading zeros."""
    return icao24.map({text: text.lower().zfill(6) for text in icao24.dropna().unique()}).astype(icao24.dtype)


def with_whole_names(names: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A point that lacks half of its name may belong to a flight that has both, which it would then meet."""
    keys = names.assign(icao24=addresses(names["icao24"])) if "icao24" in names else names
    unnamed = keys.isna().all(axis=1)
    for part in keys:
        unnamed |= keys.isna().any(axis=1) & keys[part].isin(keys.dropna()[part].unique())
    if unnamed.any():
        notes.append(f"left out {count(int(unnamed.sum()), 'point')}: no {' or no '.join(names.columns)}")
    return names[~unnamed]


def flight_names(states: pd.DataFrame, notes: list[str], *, at_gaps: bool) -> pd.Series:
    """`CALLSIGN_address`, or the one of the two that a point has. With `at_gaps`, a long gap ends a flight."""
    states = states.reindex(columns=["callsign", "icao24", *_MEASURED]).astype({"callsign": "str", "icao24": "str"})
    names = (states["callsign"] + "_" + states["icao24"]).fillna(states["callsign"]).fillna(states["icao24"])
    complete = states.dropna(subset=_MEASURED)
    has_address = complete["icao24"].notna()
    parts = [_by_address(complete[has_address], notes, at_gaps)] if has_address.any() else []
    parts += [_by_callsign(complete[~has_address], notes)] if not has_address.all() else []
    if not parts:
        return names
    mended = pd.concat(parts)
    # A point that lacks a value will be left out. Until then it must not make a flight of a garbled name.
    return mended.reindex(states.index).fillna(names.map(mended.groupby(names).first())).fillna(names)


def _by_address(states: pd.DataFrame, notes: list[str], at_gaps: bool) -> pd.Series:
    states = states.assign(address=addresses(states["icao24"])).sort_values(["address", "time"], kind="stable")
    address, gap = states["address"], reading().split_gap or USUAL_GAP_MIN
    seconds = states["time"].groupby(address).diff()
    longest = 60 * gap if at_gaps else (GAP_IN_STEPS * seconds.groupby(address).transform("median")).clip(60 * gap)
    leg = (~(seconds <= longest)).cumsum()
    stretch = stretches(states, leg)
    within = leg if at_gaps else stretch
    callsign = without_garbled(states, within, stretch)
    if len(garbled := states["callsign"][callsign.isna()].dropna()):
        notes.append(
            f"treated the callsign of {count(len(garbled), 'point')} as corrupted ({examples(garbled.unique())})"
        )
    callsign = callsign.groupby(within).ffill().groupby(within).bfill()

    flight = [address, callsign.fillna("")]
    spelling = states["icao24"]
    if (mixed := spelling.groupby(flight).transform("nunique") > 1).any():
        spelling = spelling.mask(mixed, address)
        which = examples(address[mixed].unique())
        notes.append(f"merged the aircraft addresses that differ only in letter case or leading zeros ({which})")
    name = (callsign + "_" + spelling).fillna(spelling)
    if at_gaps:
        turn = leg.groupby(name).rank(method="dense").astype(int)
        name = name.mask(turn > 1, name + "_" + turn.astype("str"))
        made = f"{address.nunique():,} aircraft into {count(name.nunique(), 'flight')}"
        notes.append(f"split the state vectors of {made}, by callsign and at gaps of over {gap:g} minutes")
    if len(renamed := name[changed_in_flight(states.assign(callsign=callsign), stretch)].unique()):
        notes.append(
            f"started {count(len(renamed), 'new flight')} ({examples(renamed)}) where a callsign changes in the air;"
            " the two parts can conflict with each other, so remove the column callsign if they are one flight"
        )
    return name


def _by_callsign(states: pd.DataFrame, notes: list[str]) -> pd.Series:
    name = by_track(states.assign(flight=states["callsign"]))
    if len(garbled := states["callsign"][name != states["callsign"]]):
        notes.append(
            f"treated the callsign of {count(len(garbled), 'point')} as corrupted ({examples(garbled.unique())}),"
            " since they fill the gaps in another track"
        )
    if len(renamed := going_on(states.assign(flight=name))):
        notes.append(
            f"found {count(len(renamed), 'flight')} ({examples(renamed)}) starting in the air, exactly where another"
            " ends; the two can conflict with each other, so give them one callsign if they are one flight"
        )
    return name
