"""What the readers of published schedules share. These files hold a month, and a user cannot be asked to mend them."""

import pandas as pd

from flmodels.airspace.schedule import DAY_S, ENDS, known_airports
from flmodels.airspace.selection import Wanted
from flmodels.core.errors import InputError
from flmodels.core.wording import count, date_text, examples
from flmodels.formats.sheet import leave_out


def with_known_ends(flights: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    codes = set(flights[ENDS[0]]) | set(flights[ENDS[1]])
    unknown = sorted(codes - known_airports(codes).keys())
    cause = f"from or to an airport whose code is not known ({examples(unknown)})"
    return leave_out(flights, flights[list(ENDS)].isin(unknown).any(axis=1), "flight", cause, notes)


def of_the_day(flights: pd.DataFrame, clock: pd.Series, wanted: Wanted | None, notes: list[str]) -> pd.DataFrame:
    """`clock` has the departures, on the clock that tells their date."""
    if (dates := clock // DAY_S * DAY_S).empty:
        return flights
    span = f"from {date_text(dates.min())} to {date_text(dates.max())}"
    if wanted and (day := wanted(flights["departure"]).day) is not None:
        if (dates != day).all():
            raise InputError(f"no flight leaves on {date_text(day)}; the file runs {span}")
        return leave_out(flights, dates != day, "flight", "of other dates", notes)
    if dates.nunique() > 2 and not wanted:
        first = date_text(dates.min())
        notes.append(f"read {count(dates.nunique(), 'day')}, {span}; to keep one, use convert with --day {first}")
    return flights
