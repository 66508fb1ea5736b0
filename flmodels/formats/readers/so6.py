"""Eurocontrol's SO6 format: a line for each segment, 20 fields, no header."""

import re

import numpy as np
import pandas as pd

from flmodels.airspace.cleaning import could_fly
from flmodels.airspace.geometry import distance_nm, positions_of
from flmodels.airspace.schedule import DAY_S
from flmodels.core.wording import count
from flmodels.formats.parsing.cells import convert
from flmodels.formats.parsing.rows import sheet_of
from flmodels.formats.parsing.text import Text
from flmodels.formats.schema import KEY, NAME, Column
from flmodels.formats.sheet import Sheet, headers

_LONGEST_OVER_MIDNIGHT_S = 4 * 3600
_NUMBER = Column("number", filled=True)
_LATITUDE = Column("number", filled=True, least=-90 * 60, most=90 * 60)
_LONGITUDE = Column("number", filled=True, least=-180 * 60, most=180 * 60)
_FIELDS: dict[str, Column | None] = {
    "segment": None,
    "origin": NAME,
    "destination": NAME,
    "aircraft": NAME,
    "begin time": None,
    "end time": None,
    "begin level": _NUMBER,
    "end level": _NUMBER,
    "status": None,  # some files leave it at 0, so the cruise is inferred
    "callsign": NAME,
    "begin date": None,
    "end date": None,
    "begin latitude": _LATITUDE,
    "begin longitude": _LONGITUDE,
    "end latitude": _LATITUDE,
    "end longitude": _LONGITUDE,
    "flight": KEY,
    "sequence": _NUMBER,
    "length": None,
    "parity": None,
}
_UNUSED = {"segment", "status", "length", "parity"}


def looks_like_so6(text: str) -> bool:
    return bool(re.match(r"\s*(\S+[ \t]+){4}\d{6}[ \t]+\d{6}([ \t]+\S+){14}[ \t]*(\n|$)", text))


def read_so6(text: Text, notes: list[str]) -> dict[str, Sheet]:
    blank = Sheet(pd.DataFrame(), text.file.label, notes=text.notes)
    with text.lines() as lines:
        rows = enumerate((line.split() for line in lines), 1)
        sheet = sheet_of(blank, list(_FIELDS), rows, headers(_FIELDS.keys() - _UNUSED, ()), "SO6")
    sheet = sheet.with_cells(sheet.cells.set_axis(list(_FIELDS), axis=1))
    times = {end: _seconds(sheet, end) for end in ("begin", "end")}
    segments = convert(sheet, {name: rule for name, rule in _FIELDS.items() if rule})

    ends = [
        pd.DataFrame(
            {
                "flight": segments["flight"],
                "time": times[end],
                "latitude": segments[f"{end} latitude"] / 60,
                "longitude": segments[f"{end} longitude"] / 60,
                "altitude": segments[f"{end} level"] * 100,
                "sequence": segments["sequence"],
            }
        )
        for end in ("begin", "end")
    ]
    points = pd.concat(ends).rename_axis("line").sort_values(["flight", "sequence", "line"], kind="stable")
    points = _mend_dates(points.drop(columns="sequence"), notes).drop_duplicates()

    flights = segments.drop_duplicates("flight")[["flight", "origin", "destination", "aircraft", "callsign"]]
    flights["airline"] = flights["callsign"].str.extract(r"^([A-Z]{3})\d", expand=False)
    return {"flights": sheet.with_cells(flights), "trajectories": sheet.with_cells(points)}


def _seconds(sheet: Sheet, end: str) -> pd.Series:
    """Some writers drop the leading zeros of dates and times."""
    date, time = (sheet.column(f"{end} {part}").astype("str") for part in ("date", "time"))
    day = pd.to_datetime(date.str.zfill(6), format="%y%m%d", errors="coerce")
    sheet.report(day.isna() | ~date.str.fullmatch("[0-9]{1,6}"), date, f"{end} date {{}} is not YYMMDD")
    is_time = time.str.zfill(6).str.fullmatch(r"[0-4][0-9]([0-5][0-9]){2}")
    sheet.report(~is_time, time, f"{end} time {{}} is not HHMMSS")
    clock = time.where(is_time, "0").astype("int64[pyarrow]").astype(np.int64)
    since_midnight = clock // 10_000 * 3600 + clock // 100 % 100 * 60 + clock % 100
    return (day - pd.Timestamp(0, unit="s")).dt.total_seconds() + since_midnight


def _mend_dates(points: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Add the missing day where a flight's clock starts again at midnight and its track goes on."""
    time = points["time"].to_numpy(copy=True)
    flight = pd.factorize(points["flight"])[0]
    position = positions_of(points)
    backward = np.flatnonzero((np.diff(time) < 0) & (np.diff(flight) == 0))
    mended, others = set(), 0
    for last in backward:
        seconds = time[last + 1] + DAY_S - time[last]
        miles = float(distance_nm(position[last], position[last + 1]))
        if seconds <= _LONGEST_OVER_MIDNIGHT_S and could_fly(miles, seconds):
            rest = time[last + 1 : np.searchsorted(flight, flight[last], side="right")]
            # Later segments may or may not have the right date.
            rest[rest < time[last] - DAY_S / 2] += DAY_S
            mended.add(flight[last])
        else:
            # Points alternate between begin and end; lines that are merely out of order need no word.
            others += last % 2 == 0 and time[last + 1] < time[last]
    if mended:
        notes.append(
            f"advanced the date for {count(len(mended), 'flight')} that crossed midnight with no change of date"
        )
    if others:
        notes.append(f"sorted by time the points of {count(int(others), 'segment')} that ended before they began")
    return points.assign(time=time)
