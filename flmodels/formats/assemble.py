"""Where every reader ends: check the tables, complete them, and make the Instance."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.instance import Instance
from flmodels.core.wording import harmless
from flmodels.formats.cells import convert, refuse_clock_times
from flmodels.formats.points import in_our_columns
from flmodels.formats.repair import repair_and_infer
from flmodels.formats.routes import check_routes
from flmodels.formats.schema import TABLES, UNIQUE
from flmodels.formats.sheet import Sheet
from flmodels.formats.slips import ignored_columns, odd_values

_logger = logging.getLogger("flmodels")


@dataclass
class Draft:
    """What a reader found."""

    name: str
    sheets: Mapping[str, Sheet]
    credit: str = ""
    notes: list[str] = field(default_factory=list)
    sources: tuple[Path, ...] = ()


def from_frames(*, name: str = "instance", credit: str = "", **tables: pd.DataFrame | None) -> Instance:
    """Make an instance from DataFrames named as the tables are: `flights=`, `conflicts=`, and so on."""
    for table in tables:
        if table not in TABLES:
            raise unknown_choice("table", table, TABLES)
    sheets = {table: Sheet.from_frame(frame, table) for table, frame in tables.items() if frame is not None}
    return assemble(Draft(name, sheets, credit))


def assemble(draft: Draft) -> Instance:
    sheets, notes = dict(draft.sheets), list(draft.notes)
    if "trajectories" in sheets:
        sheets["trajectories"] = in_our_columns(sheets["trajectories"], notes)
    elif "flights" not in sheets:
        raise InputError(f"{draft.name}: an instance needs a flights table or a trajectories table")
    tables = {name: convert(sheet, TABLES[name]) for name, sheet in sheets.items()}
    if "flights" not in tables:
        sheets["flights"] = sheets["trajectories"]
        tables["flights"] = tables["trajectories"][["flight"]].drop_duplicates()
    if tables["flights"].empty:
        raise InputError(f"{sheets['flights'].source}: there are no flights")
    _check_keys(sheets, tables)
    if "departure" in tables["flights"]:
        refuse_clock_times(sheets["flights"], "departure")

    flights = tables["flights"]
    if "trajectories" in tables:
        source = sheets["trajectories"].source
        flights, tables["trajectories"] = repair_and_infer(flights, tables["trajectories"], source, notes)
    else:
        sheets["flights"].column("rfl")
    sheets["flights"].refuse(flights["rfl"].isna(), flights["flight"], "flight {} has no rfl, and no trajectory")
    tables["flights"] = flights.astype({"rfl": np.int64})
    # Again, since a flight with no usable point may have gone.
    _check_keys(sheets, tables)
    if "routes" in tables:
        check_routes(sheets["routes"], tables)
    notes += [*ignored_columns(sheets), *odd_values(tables)]

    warn_of(draft.name, notes)
    return Instance(draft.name, in_order(tables), draft.credit, tuple(notes), draft.sources)


def in_order(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    return {
        name: tables[name][[column for column in columns if column in tables[name]]].reset_index(drop=True)
        for name, columns in TABLES.items()
        if name in tables
    }


def warn_of(name: str, notes: Sequence[str]) -> None:
    """One summary of what was changed in an instance, or assumed about it."""
    if notes:
        _logger.warning("%s:%s", harmless(name), "".join(f"\n  - {note}" for note in notes))


def _check_keys(sheets: Mapping[str, Sheet], tables: Mapping[str, pd.DataFrame]) -> None:
    for name, table in tables.items():
        sheet = sheets[name]
        if key := UNIQUE.get(name):
            what = f" with this {key[1]}" if key[1:] else ""
            sheet.refuse(table.duplicated(key), table[key[0]], f"{key[0]} {{}} is listed twice{what}")
        for column in ("flight", "flight_a", "flight_b"):
            if column in table:
                sheet.refuse(~table[column].isin(tables["flights"]["flight"]), table[column], "unknown flight {}")
        if name == "conflicts":
            sheet.refuse(table["flight_a"] == table["flight_b"], table["flight_a"], "flight {} conflicts with itself")
        if name == "airways" and "waypoints" in tables:
            for end in (table["from"], table["to"]):
                sheet.refuse(~end.isin(tables["waypoints"]["waypoint"]), end, "unknown waypoint {}")
