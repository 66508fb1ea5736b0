"""Turn the cells of a sheet into names, numbers and times, or refuse them with their line."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_datetime64_any_dtype, is_numeric_dtype

from flmodels.formats.sheet import Sheet

# A spreadsheet would run such a cell as a formula, so our files put an apostrophe before it.
FORMULA_START = r"'*[=+\-@]"

_EMPTY = ("", "na", "nan", "n/a", "null", "none")
_FLAGS = {"1": 1.0, "true": 1.0, "yes": 1.0, "y": 1.0, "0": 0.0, "false": 0.0, "no": 0.0, "n": 0.0}
_COMMA_NUMBER = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_LATEST_S = 1e10


@dataclass(frozen=True)
class Column:
    kind: Literal["name", "number", "count", "level", "time", "flag"]
    required: bool = False  # the table must have it
    filled: bool = False  # and no cell may be empty
    least: float = -1e9
    most: float = 1e9


def convert(sheet: Sheet, columns: Mapping[str, Column]) -> pd.DataFrame:
    """The given columns, typed and checked, in their given order. Empty cells become NaN."""
    present = {name: sheet.column(name) for name, rule in columns.items() if rule.required or name in sheet.cells}
    numbers = {name: _read_floats(cells) for name, cells in present.items() if columns[name].kind != "name"}
    unread = [present[name] for name, values in numbers.items() if values is None]
    decimal_commas = any(_has_decimal_comma(cells) for cells in unread)
    table = {}
    for name, cells in present.items():
        rule = columns[name]
        if rule.kind == "name":
            values = _names(cells, unescape=sheet.is_csv)
        else:
            values = numbers[name]
            if values is None:
                values = _read_other(sheet, name, rule, decimal_commas)
            elif decimal_commas and not is_numeric_dtype(cells):
                _refuse_points(sheet, name, _texts(cells))
            _check_range(sheet, name, rule, values)
        if rule.filled:
            sheet.refuse(values.isna(), values, f"{name} is empty")
        table[name] = values.astype(np.int64) if rule.kind == "level" and rule.filled else values
    return pd.DataFrame(table, index=sheet.cells.index)


def refuse_clock_times(sheet: Sheet, name: str) -> None:
    """0830 would be read as 830 seconds."""
    texts = _texts(sheet.column(name))
    cause = f"{name} {{}} looks like a clock time; give ISO 8601, such as 2018-01-31T08:30:00Z, or plain seconds"
    sheet.refuse(texts.str.fullmatch(r"0\d([0-5]\d){1,2}"), texts, cause)


def _texts(cells: pd.Series) -> pd.Series:
    return cells.astype("str").fillna("").str.strip()


def _names(cells: pd.Series, *, unescape: bool) -> pd.Series:
    def name(value: Any) -> str | None:
        # pandas makes whole numbers floats when their column has a hole.
        text = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
        text = unicodedata.normalize("NFC", text)  # macOS may store é as e and an accent
        return (text[1:] if unescape and re.match(f"'{FORMULA_START}", text) else text) or None

    codes, distinct = pd.factorize(cells)
    return pd.Series(np.array([*map(name, distinct), None], dtype=object)[codes], cells.index, dtype="str")


def _read_floats(cells: pd.Series) -> pd.Series | None:
    """The usual case, at full speed: every cell is a number or a datetime as it stands."""
    if is_datetime64_any_dtype(cells):
        return _seconds(pd.to_datetime(cells, utc=True))
    if pd.api.types.is_timedelta64_dtype(cells):
        return cells.dt.total_seconds()
    if is_numeric_dtype(cells) or is_bool_dtype(cells):
        return cells.astype(float)
    try:
        return pd.Series(cells.to_numpy(object).astype(float), cells.index)
    except (ValueError, TypeError):
        return None


def _has_decimal_comma(cells: pd.Series) -> bool:
    texts = _texts(pd.Series(cells.unique()))
    return any(_COMMA_NUMBER.fullmatch(text) and not _COULD_BE_THOUSANDS.fullmatch(text) for text in texts)


def _refuse_points(sheet: Sheet, name: str, texts: pd.Series) -> None:
    cause = f"{name} {{}} has a point, but other numbers here have a decimal comma; use one of them throughout"
    sheet.refuse(texts.str.fullmatch(r"[+-]?\d*\.[\d.,]*"), texts, cause)


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _read_other(sheet: Sheet, name: str, rule: Column, decimal_commas: bool) -> pd.Series:
    written = _texts(sheet.column(name))
    texts = written.str.lower()
    empty = texts.isin(_EMPTY)
    if rule.kind == "flag":
        values = texts.map(_FLAGS).astype(float)
        sheet.refuse(values.isna() & ~empty, written, f"{name} must be 1, 0, true or false, not {{}}")
        return values
    if rule.kind == "level":
        texts = texts.str.removeprefix("fl")
    if decimal_commas:
        _refuse_points(sheet, name, texts)
        texts = texts.str.replace(",", ".")
    values = texts.map(_float).astype(float)
    unread = values.isna() & ~empty
    if rule.kind == "time" and unread.any():
        # pandas also takes words such as "now", and years alone.
        dated = written.where(unread & written.str.match(r"\d{4}[-/.]?\d\d[-/.]?\d\d"))
        dated = dated.str.replace(r"(?i)\s*(UTC|GMT|Z)$", "Z", regex=True)
        dates = _seconds(pd.to_datetime(dated, format="ISO8601", utc=True, errors="coerce"))
        cause = f"{name} {{}} is neither ISO 8601, such as 2018-01-31T14:05:00Z, nor plain seconds"
        sheet.refuse(unread & dates.isna(), written, cause)
        sheet.refuse(values.notna(), written, f"{name} {{}} is in plain seconds, but other {sheet.unit}s have dates")
        return dates
    ambiguous = f"{name} {{}} has a comma that may mark decimals or thousands; write it with a point or without"
    sheet.refuse(unread & texts.str.fullmatch(_COULD_BE_THOUSANDS.pattern), written, ambiguous)
    sheet.refuse(unread & texts.str.endswith("%"), written, f"{name} {{}} is not a number; write 30% as 0.3")
    sheet.refuse(unread, written, f"{name} {{}} is not a number")
    return values


def _seconds(dates: pd.Series) -> pd.Series:
    return (dates - pd.Timestamp(0, unit="s", tz="UTC")).dt.total_seconds()


def _check_range(sheet: Sheet, name: str, rule: Column, values: pd.Series) -> None:
    if rule.kind == "time":
        sheet.refuse(
            values.abs() > _LATEST_S,
            values,
            f"{name} {{}} is too large for seconds; milliseconds and compact dates are not read",
        )
        return
    unit = " (a flight level, such as 350)" if rule.kind == "level" else ""
    outside = (values < rule.least) | (values > rule.most)
    sheet.refuse(outside, values, f"{name} {{}} is out of range: {rule.least:,.0f} to {rule.most:,.0f}{unit}")
    if rule.kind in ("count", "level", "flag"):
        sheet.refuse(values % 1 > 0, values, f"{name} {{}} is not a whole number{unit}")
