"""Dates and times as people spell them, as seconds since 1970."""

import datetime
import math
import re

import numpy as np
import pandas as pd

from flmodels.airspace.schedule import DAY_S
from flmodels.core.reading import reading
from flmodels.formats.sheet import Sheet, texts_of

CLOCK = r"(\d{1,2})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?(?:\s*([ap])\.?m\.?)?"
_ZONE = r"\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?"
_SPELLED = re.compile(rf"(.{{0,40}}?)(?:(?:^|[\s,_t]+|\s+at\s+){CLOCK}{_ZONE})?")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?")
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: str(number) for number, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, None)}
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+"
_EPOCH = datetime.date(1970, 1, 1)
_EXAMPLE = "such as 2018-01-31T14:05:00Z"


def seconds_of(dates: pd.Series) -> pd.Series:
    return (pd.to_datetime(dates, utc=True) - pd.Timestamp(0, unit="s", tz="UTC")).dt.total_seconds()


def is_clock(texts: pd.Series) -> pd.Series:
    """A time of day, with no date."""
    return texts.str.fullmatch(f"(?i:{CLOCK}{_ZONE})")


def clock_text(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}:{second:02d}"


def has_zone(texts: pd.Series) -> pd.Series:
    clock = r"(?:\d[:ht]\d\d|^\d{4}-\d\d-\d\d \d\d)[\d.,:]*(?:\s*[ap]\.?m\.?)?"
    return texts.str.contains(rf"(?i){clock}\s*(?:z|utc|gmt|[+-]\d)")


def read_dates(sheet: Sheet, name: str, texts: pd.Series) -> pd.Series:
    """A time with no zone is taken as UTC, and one with no date as on day 0. What cannot be read is reported."""
    codes, found = pd.factorize(texts)
    distinct = pd.Series(found, dtype="str")
    # pandas also takes words such as "now", and years alone.
    iso = distinct.where(distinct.str.match(r"\d{4}([-/.]\d\d[-/.]\d\d|\d{4}($|T|\d{4}))"))
    iso = iso.str.replace(r"(?i)\s*(UTC|GMT|Z)$", "Z", regex=True)
    iso = iso.str.replace(r"^(\d{8})(\d{4,6})$", r"\1T\2", regex=True)
    seconds = seconds_of(pd.to_datetime(iso, format="ISO8601", utc=True, errors="coerce")).to_numpy(copy=True)
    rest = np.flatnonzero(np.isnan(seconds))
    days, clocks = zip(*map(_split, distinct.iloc[rest].tolist()), strict=True) if len(rest) else ((), ())
    orders = _orders(set(days))
    readings = {day: {_day(day, order) for order in orders} for day in set(days)}
    seconds[rest] = np.array([min(readings[day], key=str) for day in days]) * DAY_S + np.array(clocks)
    open_cells = np.isin(codes, rest[[len(readings[day]) > 1 for day in days]])
    if open_cells.any():
        flags = " or ".join(orders)
        first = open_cells & (np.cumsum(open_cells) == 1)
        sheet.report(first, texts, f"{name} {{}} does not show the order of day and month; give --date-order {flags}")
    elif sheet.is_saved and sheet.unit == "row" and len(rest) < len(distinct):
        # A spreadsheet makes dates of the cells that fit its own order, swapping day and month, and leaves the rest.
        cause = f"{name} {{}} is text, but other cells are dates, whose day and month may have been swapped"
        sheet.report(np.isin(codes, rest[[_is_year_last(day) for day in days]]), texts, cause)
    values = pd.Series(np.append(seconds, np.nan)[codes], texts.index)
    as_given = f" in the order {reading().date_order}" if reading().date_order else ""
    cause = f"{name} {{}} is not a date and time{as_given}; give ISO 8601, {_EXAMPLE}, or plain seconds"
    sheet.report(values.isna() & texts.notna() & ~open_cells, texts, cause)
    return values


def _split(text: str) -> tuple[str, float]:
    """The date as it is written, and the seconds since its midnight in UTC."""
    parts = _SPELLED.fullmatch(text.lower()) if len(text) < 80 else None
    if parts is None:
        return "", math.nan
    day, hour, minute, second, half, sign, zone_hour, zone_minute = parts.groups("")
    hours, minutes, seconds = int(hour or 0), int(minute or 0), float(second.replace(",", ".") or 0)
    # Timetables write 24:10 for ten past midnight.
    if hours > (12 if half else 47) or minutes > 59 or seconds >= 61 or int(zone_hour or 0) > 14:
        return "", math.nan
    hours = hours % 12 + 12 * (half == "p") if half else hours
    offset = (-1 if sign == "-" else 1) * (3600 * int(zone_hour or 0) + 60 * int(zone_minute or 0))
    return re.sub(_WEEKDAY, "", day), 3600 * hours + 60 * minutes + seconds - offset


def _is_year_last(day: str) -> bool:
    return bool((parts := _NUMERIC.fullmatch(day)) and len(parts[1]) < 4)


def _orders(days: set[str]) -> list[str]:
    """The orders of day, month and year that a column may be in."""
    if given := reading().date_order:
        return [given]
    numeric = [parts for day in days if (parts := _NUMERIC.fullmatch(day)) and len(parts[1]) < 4]
    orders = ["dmy"] if all(parts[2] == "." for parts in numeric) else ["dmy", "mdy"]
    # A short year is taken to come last, unless there are dashes, or the traffic would then span years.
    short = [parts for parts in numeric if len(parts[4]) < 4]
    if len({parts[4] for parts in short}) > 1 or any(parts[2] == "-" for parts in short):
        orders.append("ymd")
    faults = {order: sum(math.isnan(_day(parts[0], order)) for parts in numeric) for order in orders}
    return [order for order in orders if faults[order] == min(faults.values())]


def _day(text: str, order: str) -> float:
    """Days since 1970, or NaN."""
    if not text:
        return 0.0
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        year, month, day = compact.groups()
    elif parts := _NUMERIC.fullmatch(text):
        place = dict(zip("ymd" if len(parts[1]) == 4 else order, parts.group(1, 3, 4), strict=True))
        year, month, day = place["y"], place["m"], place["d"]
    else:
        words = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
        digits = [word for word in words if word.isdecimal()]
        months = [_MONTH_NUMBERS[word] for word in words if word in _MONTH_NUMBERS]
        if (len(words), len(digits), len(months)) != (3, 2, 1):
            return math.nan
        (day, year), month = digits[::-1] if len(digits[0]) == 4 or order == "ymd" else digits, months[0]
    if len(year) not in (2, 4):
        return math.nan
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return float((datetime.date(century + int(year), int(month), int(day)) - _EPOCH).days)
    except (ValueError, OverflowError):
        return math.nan


def with_dates(sheet: Sheet, name: str) -> Sheet:
    """Where a column `date` stands beside times of day, the two are one time."""
    if not all((sheet.cells.columns == column).sum() == 1 for column in ("date", name)):
        return sheet
    cells = sheet.cells[name]
    times = texts_of(cells.dt.total_seconds().map(clock_text, na_action="ignore") if cells.dtype.kind == "m" else cells)
    days = texts_of(sheet.cells["date"]).str.replace(r"[ T]0?0:00(:00(\.0+)?)?$", "", regex=True)
    if (numeric := times.str.fullmatch(r"\d{1,6}(\.0)?")).any():
        sheet.report(
            numeric, times, f"{name} {{}} has its date in another column, so write it as a time of day, such as 08:30"
        )
    dated = is_clock(times) & (days != "")
    joined = times.mask(dated, days + " " + times)
    return sheet.with_cells(sheet.cells.assign(**{name: joined})) if dated.any() else sheet
