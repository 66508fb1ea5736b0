"""Turn the cells of a sheet into names, numbers and times, and report each that is none with its line."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype, is_numeric_dtype, is_timedelta64_dtype

from flmodels.airspace.schedule import DAY_S
from flmodels.formats.parsing.dates import is_clock, read_dates, seconds_of
from flmodels.formats.parsing.numbers import Numbers, floats
from flmodels.formats.schema import HIGHEST_RFL, Column
from flmodels.formats.sheet import Sheet, raise_faults, texts_of

# A spreadsheet would run such a cell as a formula, so our files put an apostrophe before it.
FORMULA_START = r"'*[=+\-@]"
FEET_A_METRE = 1 / 0.3048
# Not Arrow's strings, on which pandas looks names up many times slower.
NAMES = pd.StringDtype("python", np.nan)

_EMPTY = ("", "na", "nan", "n/a", "null", "none")
_YES = ("true", "yes", "y", "wahr", "vrai", "vero", "verdadero", "waar", "ja", "oui")
_NO = ("false", "no", "n", "falsch", "faux", "falso", "onwaar", "nein", "non")
_FLAGS = {**dict.fromkeys(_YES, "1"), **dict.fromkeys(_NO, "0")}
_UNITS = {r"^fl?\s*": 100.0, r"\s*(?:ft|feet)$": 1.0, r"\s*m$": FEET_A_METRE}
_COMPACT_DAY = r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d"
_COMPACT_DATE = _COMPACT_DAY + r"[0-2]\d[0-5]\d([0-5]\d)?"
_LATEST_S = 1e10
_ESCAPED, _UNFIT = re.compile(f"'{FORMULA_START}"), re.compile("[\0\ud800-\udfff]")


def convert(sheet: Sheet, columns: Mapping[str, Column]) -> pd.DataFrame:
    """As `read_columns`, but any fault of the sheet is raised."""
    table = read_columns(sheet, columns)
    raise_faults([sheet])
    return table


def read_columns(sheet: Sheet, columns: Mapping[str, Column]) -> pd.DataFrame:
    """The given columns, typed and checked, in their given order. Empty cells and faulty ones become NaN."""
    wanted = (name for name, rule in columns.items() if rule.required or name in sheet.cells)
    present = {name: sheet.cells[name] for name in wanted if sheet.has_column(name)}
    typed = {name: _as_typed(cells) for name, cells in present.items() if columns[name].kind != "name"}
    stated = {name: _without_units(present[name], columns[name]) for name, values in typed.items() if values is None}
    numbers = Numbers(sheet, {name: texts for name, (texts, _) in stated.items()}, columns)
    table = {}
    for name, cells in present.items():
        rule, faults = columns[name], len(sheet.faults)
        if rule.kind == "name":
            values = _names(sheet, name, cells)
        else:
            values, feet = typed[name], stated[name][1] if name in stated else np.nan
            if values is None:
                values = _from_text(sheet, name, rule, stated[name][0], numbers)
            values = _checked(sheet, name, rule, _in_our_units(rule, values, feet))
        if rule.filled:
            is_sound = len(sheet.faults) == faults
            sheet.report(values.isna() if is_sound else is_empty(cells) & values.isna(), values, f"{name} is empty")
        table[name] = values.astype(np.int64) if rule.kind == "level" and rule.filled and not sheet.faults else values
    return pd.DataFrame(table, index=sheet.cells.index)


def is_empty(cells: pd.Series) -> pd.Series:
    return texts_of(cells).str.lower().isin(_EMPTY)


def low_feet_as_levels(levels: pd.Series, listed: pd.DataFrame | None) -> pd.Series:
    """9000 is FL90, unless it is a colour of a graph: one that is `listed`, or else one among others such as 670."""
    high = levels[levels > HIGHEST_RFL]
    if listed is not None and "level" in listed:
        high = high[~high.isin(listed["level"].unique())]
    return levels.mask(levels.index.isin(high.index), levels // 100) if (high % 500 == 0).all() else levels


def _names(sheet: Sheet, column: str, cells: pd.Series) -> pd.Series:
    def name(value: Any) -> str | None:
        # pandas makes whole numbers floats when their column has a hole.
        text = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
        if not text.isascii():
            text = unicodedata.normalize("NFC", text)  # macOS may store é as e and an accent
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        return (text[1:] if sheet.is_saved and _ESCAPED.match(text) else text) or None

    codes, distinct = pd.factorize(cells)
    names = [name(value) for value in distinct.tolist()]
    if unfit := [code for code, text in enumerate(names) if text and _UNFIT.search(text)]:
        sheet.report(
            np.isin(codes, unfit), cells, f"{column} {{}} contains a character that cannot be written to a text file"
        )
        names = [None if code in unfit else text for code, text in enumerate(names)]
    return pd.Series(pd.array([*names, None], NAMES).take(codes), cells.index)


def _as_typed(cells: pd.Series) -> pd.Series | None:
    """The values of a column that is not text."""
    if is_datetime64_any_dtype(cells):
        return seconds_of(cells)
    if is_timedelta64_dtype(cells):
        return cells.dt.total_seconds()
    return cells.astype(float) if is_numeric_dtype(cells) else None


def _without_units(cells: pd.Series, rule: Column) -> tuple[pd.Series, pd.Series | float]:
    """The text of each cell, NaN if it is empty; and the feet in the unit that it names, NaN if it names none."""
    texts = texts_of(cells)
    texts = texts.where(texts != "")
    if floats(texts) is not None and not texts.str.contains("nan", case=False, regex=False).any():
        return texts, np.nan
    lower = texts.str.lower()
    texts, feet = texts.mask(lower.isin(_EMPTY)), pd.Series(np.nan, texts.index)
    if rule.kind == "flag":
        texts = lower.map(_FLAGS).astype("str").fillna(texts)
    if rule.kind in ("level", "altitude"):
        for pattern, size in _UNITS.items():
            bare = lower.str.replace(pattern, "", regex=True)
            named = (bare != lower) & bare.str.fullmatch(r"-?\d[\d\s.,'’]*")
            texts, feet = texts.mask(named, bare), feet.mask(named, size)
    return texts, feet


def _from_text(sheet: Sheet, name: str, rule: Column, texts: pd.Series, numbers: Numbers) -> pd.Series:
    values, unread = numbers.read(name)
    if rule.kind in ("time", "departure"):
        return _times(sheet, name, rule, texts, values, unread)
    if unread.any():
        share = texts.str.endswith("%")
        what = "must be 1, 0, true or false, not {}" if rule.kind == "flag" else "{} is not a number"
        sheet.report(unread & share, texts, f"{name} {what}; write 30% as 0.3")
        sheet.report(unread & ~share, texts, f"{name} {what}")
    return values


def _times(sheet: Sheet, name: str, rule: Column, texts: pd.Series, plain: pd.Series, unread: pd.Series) -> pd.Series:
    if (plain > _LATEST_S).any():
        unread = unread | texts.str.fullmatch(_COMPACT_DATE)
    if plain.min() > 19e6 and texts.dropna().str.fullmatch(_COMPACT_DAY).all():
        unread = texts.notna()
    if not unread.any():
        cause = f"{name} {{}} looks like a clock time; give ISO 8601, such as 2018-01-31T08:30:00Z, or plain seconds"
        sheet.report(texts.str.fullmatch(r"0\d([0-5]\d){1,2}"), texts, cause)
        return plain
    dates = read_dates(sheet, name, texts.where(unread))
    if dates.isna().all():
        return plain.mask(unread)
    sheet.report(plain.notna() & ~unread, texts, f"{name} {{}} is in plain seconds, but other {sheet.unit}s have dates")
    clocks = is_clock(texts.where(dates.abs() < 3 * DAY_S))
    if rule.kind == "time" or not clocks[dates.notna()].all():
        sheet.report(clocks, texts, f"{name} {{}} has no date; give one in the cell, or in a column date")
    return dates


def _in_our_units(rule: Column, values: pd.Series, feet: pd.Series | float) -> pd.Series:
    if rule.kind not in ("level", "altitude"):
        return values
    feet = pd.Series(feet, values.index)
    if rule.kind == "altitude":
        feet = feet.fillna(rule.feet)
        # Receivers give metres to the centimetre, from altitudes that were whole feet.
        return (values * feet).mask(feet == FEET_A_METRE, (values * feet).round())
    # Beside one that can only be feet, 9000 is no colour of a graph.
    highest = HIGHEST_RFL if (values > rule.most).any() else rule.most
    feet = feet.mask(feet.isna() & (values > highest) & (values % 500 == 0), 1.0)
    levels = values.mask(feet.notna(), values * feet / 100)
    return levels.mask((feet == FEET_A_METRE) & ((levels - levels.round()).abs() < 0.02), levels.round())


def _checked(sheet: Sheet, name: str, rule: Column, values: pd.Series) -> pd.Series:
    if rule.kind in ("time", "departure"):
        bad = values.abs() > _LATEST_S
        sheet.report(bad, values, f"{name} {{}} is too large for seconds; milliseconds are not supported")
        return values.mask(bad)
    unit = " (a flight level, such as 350, or 35000 in feet)" if rule.kind == "level" else ""
    bad = (values < rule.least) | (values > rule.most)
    sheet.report(bad, values, f"{name} {{}} is out of range: {rule.least:,.0f} to {rule.most:,.0f}{unit}")
    values = values.mask(bad)
    if rule.kind in ("count", "level", "flag"):
        sheet.report(values % 1 > 0, values, f"{name} {{}} is not an integer{unit}")
        values = values.mask(values % 1 > 0)
    return values
