"""Read what has happened to a day since it was planned, and the time of day."""

import datetime
import os
import re
from typing import Any, TypeAlias

import pandas as pd
from pandas.api.types import is_timedelta64_dtype

from flmodels.airspace.schedule import DAY_S
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.limits import FLIGHTS
from flmodels.core.wording import examples
from flmodels.formats.assemble import warn_of
from flmodels.formats.cells import convert, read_columns
from flmodels.formats.columns import Column
from flmodels.formats.keys import report_flights
from flmodels.formats.schema import FLAG, KEY
from flmodels.formats.sheet import Sheet, raise_faults
from flmodels.formats.tables import given_sheet

ChangeSource: TypeAlias = pd.DataFrame | str | os.PathLike[str]

_FORMS = "a time such as 14:30, ISO 8601, or plain seconds"
_COLUMNS = {
    "flight": KEY,
    **dict.fromkeys(("cancelled", "canceled"), FLAG),
    "delay_min": Column("number", least=-1_440, most=1_440),
    "delay_s": Column("number", least=-DAY_S, most=DAY_S),
}


def load_changes(source: ChangeSource, instance: Instance) -> tuple[list[str], dict[str, float]]:
    """The cancelled flights, and the delays of others in seconds."""
    sheet = given_sheet(source, "the changes", _COLUMNS, FLIGHTS)
    if "delay_min" in sheet.cells and is_timedelta64_dtype(sheet.column("delay_min")):
        sheet = sheet.with_cells(sheet.cells.assign(delay_min=sheet.cells["delay_min"] / pd.Timedelta(minutes=1)))
    table = read_columns(sheet, _COLUMNS)
    report_flights(sheet, table, instance.flights["flight"])
    raise_faults([sheet])
    ignored = [name for name in sheet.cells.columns if name and name not in _COLUMNS]
    for stem, proper in (("delay", "delay_min or delay_s"), ("cancel", "cancelled")):
        if (odd := [name for name in ignored if stem in name]) and not any(stem in name for name in table):
            raise InputError(f"{sheet.source}: the column {odd[0]!r} is not read; call it {proper}")
    if len(table.columns) == 1:
        raise InputError(f"{sheet.source}: needs a column cancelled, delay_min or delay_s")
    for twins in (("cancelled", "canceled"), ("delay_min", "delay_s")):
        if set(twins) <= set(table):
            raise InputError(f"{sheet.source}: has both {' and '.join(twins)}; keep one")
    warn_of(sheet.source, [*sheet.notes, *[f"ignored {examples(ignored)}"] * bool(ignored)])
    table = table.set_index("flight").reindex(columns=list(_COLUMNS)[1:]).fillna(0)
    cancelled, delays = table["cancelled"] + table["canceled"] > 0, 60 * table["delay_min"] + table["delay_s"]
    return table.index[cancelled].tolist(), delays[~cancelled & (delays != 0)].to_dict()


def moment(now: Any, departures: pd.Series) -> float:
    """Seconds on the instance's clock."""
    if (clock := time_of_day(now)) is not None:
        return _on_the_day(clock, departures)
    at = stated_time(now, "now")
    if not departures.min() - DAY_S <= at <= departures.max() + DAY_S:
        raise InputError(f"now {now!r} is more than a day away from every departure; give {_FORMS}, as the flights do")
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


def _on_the_day(seconds: int, departures: pd.Series) -> float:
    """On the date of nearly all departures, or else on the date that brings it nearest to the middle one."""
    middle = float(departures.median())
    if (departures // DAY_S == middle // DAY_S).mean() >= 0.9:
        return middle // DAY_S * DAY_S + seconds
    return float(round((middle - seconds) / DAY_S) * DAY_S + seconds)
