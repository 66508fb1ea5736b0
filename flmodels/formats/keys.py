"""Check the names by which tables refer to each other."""

from collections.abc import Mapping

import pandas as pd

from flmodels.formats.schema import UNIQUE
from flmodels.formats.sheet import Sheet


def report_keys(sheets: Mapping[str, Sheet], tables: Mapping[str, pd.DataFrame]) -> None:
    def report_unknown(sheet: Sheet, names: pd.Series, table: str, key: str) -> None:
        # A line that could not be read may well hold the name.
        if key in tables.get(table, ()) and not sheets[table].lost_rows:
            sheet.report(names.notna() & ~names.isin(tables[table][key]), names, f"unknown {key} {{}}")

    for name, table in tables.items():
        sheet = sheets[name]
        if (key := UNIQUE.get(name)) and set(key) <= set(table):
            what = f" with this {key[1]}" if key[1:] else ""
            twice = table.duplicated(key) & table[key].notna().all(axis=1)
            sheet.report(twice, table[key[0]], f"{key[0]} {{}} is listed twice{what}")
        for column in table.filter(["flight", "flight_a", "flight_b"]) if name != "flights" else ():
            report_unknown(sheet, table[column], "flights", "flight")
        for column in table.filter(["from", "to"]):
            report_unknown(sheet, table[column], "waypoints", "waypoint")
        if {"flight_a", "flight_b"} <= set(table):
            sheet.report(table["flight_a"] == table["flight_b"], table["flight_a"], "flight {} conflicts with itself")
