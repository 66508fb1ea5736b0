"""Check the names by which tables refer to each other."""

from collections.abc import Mapping

import pandas as pd

from flmodels.formats.schema import UNIQUE
from flmodels.formats.sheet import Sheet


def report_unknown(sheet: Sheet, names: pd.Series, listing: Sheet, table: pd.DataFrame, key: str) -> None:
    """The names that are not in the column `key` of `table`, which was read from `listing`."""
    # A line that could not be read may well hold the name.
    if key in table and not listing.lost_rows:
        sheet.report(names.notna() & ~names.isin(table[key]), names, f"unknown {key} {{}}")


def report_keys(sheets: Mapping[str, Sheet], tables: Mapping[str, pd.DataFrame]) -> None:
    def look_up(sheet: Sheet, names: pd.Series, table: str, key: str) -> None:
        if table in tables:
            report_unknown(sheet, names, sheets[table], tables[table], key)

    for name, table in tables.items():
        sheet = sheets[name]
        if (key := UNIQUE.get(name)) and set(key) <= set(table):
            what = f" with this {key[1]}" if key[1:] else ""
            twice = table.duplicated(key) & table[key].notna().all(axis=1)
            sheet.report(twice, table[key[0]], f"{key[0]} {{}} is listed twice{what}")
        for column in table.filter(["flight", "flight_a", "flight_b"]) if name != "flights" else ():
            look_up(sheet, table[column], "flights", "flight")
        for column in table.filter(["from", "to"]):
            look_up(sheet, table[column], "waypoints", "waypoint")
        if {"flight_a", "flight_b"} <= set(table):
            sheet.report(table["flight_a"] == table["flight_b"], table["flight_a"], "flight {} conflicts with itself")
