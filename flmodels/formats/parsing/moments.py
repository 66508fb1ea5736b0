"""Read a moment that a user states, as in --now, --day, --start and --end."""

import datetime
import re
from contextlib import suppress
from typing import Any

import pandas as pd

from flmodels.airspace.schedule import DAY_S
from flmodels.core.errors import InputError
from flmodels.formats.parsing.cells import convert
from flmodels.formats.schema import Column
from flmodels.formats.sheet import Sheet

_FORMS = "a time such as 14:30, ISO 8601, or plain seconds"


def moment(now: Any, departures: pd.Series) -> float:
    """Seconds on the instance's clock."""
    if (clock := time_of_day(now)) is not None:
        return _on_the_day(clock, departures)
    at = stated_time(now, "now")
    if not departures.min() - DAY_S <= at <= departures.max() + DAY_S:
        raise InputError(
            f"now {now!r} is more than a day away from every departure;"
            f" give {_FORMS}, in the same form as the departures"
        )
    return at


def time_of_day(given: Any) -> int | None:
    text = given.isoformat("seconds") if isinstance(given, datetime.time) else str(given).strip()
    clock = re.fullmatch(r"([01]?\d|2[0-3]|24(?=:00$)):([0-5]\d)(?::([0-5]\d))?Z?", text)
    return None if clock is None else 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)


def stated_time(given: Any, name: str) -> float:
    """A date and time, or seconds. `name` is what the user calls it."""
    if isinstance(given, str):
        given = given.strip()
        if re.fullmatch(r"\d+([.,]\d*)?", given) and 0 < float(given.replace(",", ".")) <= 2400:
            raise InputError(
                f"{name} {given} could be a time of day or seconds; write a time as 14:30, or seconds as {given}s"
            )
        given = re.sub(r"^([\d.]+) ?s$", r"\1", given)
    try:
        sheet = Sheet.from_frame(pd.DataFrame({"time": [given]}), name)
        return float(convert(sheet, {"time": Column("time", required=True, filled=True)})["time"].iloc[0])
    except InputError:
        raise InputError(f"{name} must be {_FORMS}, not {given!r}") from None


def stated_date(given: Any, name: str) -> float:
    """Its midnight, in seconds."""
    is_date = isinstance(given, datetime.date) or re.search(r"\d{8}|\d[-/. ]+\w+[-/., ]+\d", str(given))
    with suppress(InputError):
        if is_date and (seconds := stated_time(str(given), name)) % DAY_S == 0:
            return seconds
    raise InputError(f"{name} must be a date such as 2018-01-31, not {given!r}")


def _on_the_day(seconds: int, departures: pd.Series) -> float:
    """On the date of nearly all departures, or else on the date that brings it nearest to the middle one."""
    middle = float(departures.median())
    if (departures // DAY_S == middle // DAY_S).mean() >= 0.9:
        return middle // DAY_S * DAY_S + seconds
    return float(round((middle - seconds) / DAY_S) * DAY_S + seconds)
