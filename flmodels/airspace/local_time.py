"""Between UTC and the clocks of airports. Times are seconds, and a local one is counted as if it were UTC."""

from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from flmodels.airspace.schedule import known_airports

_EPOCH = pd.Timestamp(0, unit="s")


def zones_of(airports: pd.Series) -> pd.Series:
    """NaN for a code that is not known."""
    return airports.map({code: at["tz"] or None for code, at in known_airports(airports.dropna().unique()).items()})


def from_local_clock(clock: pd.Series, zone: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The times in UTC, and which of them come twice or never as the clocks change. Those get the earlier reading."""
    utc, is_doubtful = clock.astype(float), pd.Series(False, clock.index)
    for name, seconds in clock.groupby(zone):
        local, place = pd.to_datetime(seconds, unit="s").dt, ZoneInfo(name)
        is_doubtful[seconds.index] = local.tz_localize(place, ambiguous="NaT", nonexistent="NaT").isna()
        earlier = local.tz_localize(place, ambiguous=np.ones(len(seconds), bool), nonexistent=pd.Timedelta(hours=-1))
        utc[seconds.index] = (earlier.dt.tz_convert(None) - _EPOCH).dt.total_seconds()
    return utc, is_doubtful


def on_local_clock(utc: pd.Series, zone: pd.Series) -> pd.Series:
    """A time with no zone stays as it is."""
    clock = utc.astype(float)
    for name, seconds in utc.groupby(zone):
        local = pd.to_datetime(seconds, unit="s", utc=True).dt.tz_convert(ZoneInfo(name)).dt.tz_localize(None)
        clock[seconds.index] = (local - _EPOCH).dt.total_seconds()
    return clock
