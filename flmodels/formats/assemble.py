"""Where every reader ends: check the tables, complete them, and make the Instance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from flmodels.airspace.schedule import DAY_S
from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.instance import Instance
from flmodels.core.limits import FLIGHTS, PAIRS, ROWS, Limit
from flmodels.core.reading import reading, reading_with
from flmodels.core.wording import warn_of
from flmodels.formats.keys import report_keys
from flmodels.formats.parsing.cells import NAMES, is_empty, low_feet_as_levels, read_columns
from flmodels.formats.parsing.units import refuse_other_units, refuse_wrong_unit
from flmodels.formats.plausibility import ignored_columns, odd_values
from flmodels.formats.readers import schedules
from flmodels.formats.readers.points import POINT_COLUMNS, in_our_columns, point_rules
from flmodels.formats.repair import Provenance, repair_and_infer
from flmodels.formats.routes import report_routes
from flmodels.formats.schema import TABLES
from flmodels.formats.sheet import Sheet, raise_faults

# By table: every spelling of a column that is read, and the limit on its rows.
KNOWN: dict[str, Sequence[str]] = {name: list(columns) for name, columns in TABLES.items()}
KNOWN |= {"flights": schedules.FLIGHT_COLUMNS, "trajectories": POINT_COLUMNS}
MOST_ROWS: dict[str, Limit] = dict.fromkeys(TABLES, ROWS) | {"flights": FLIGHTS, "conflicts": PAIRS}

_NO_RFL = "flight {} has no rfl, and no trajectory"


@dataclass
class Draft:
    """What a reader found."""

    name: str
    sheets: Mapping[str, Sheet]
    credit: str = ""
    notes: list[str] = field(default_factory=list)
    sources: tuple[Path, ...] = ()
    in_feet: bool = False  # its altitudes are not to be doubted
    is_stored: bool = False  # flmodels wrote it


def from_frames(*, name: str = "instance", credit: str = "", **tables: pd.DataFrame | None) -> Instance:
    """Make an instance from DataFrames.

    Parameters
    ----------
    name : str, default "instance"
        The name of the instance.
    credit : str, optional
        Where the data come from.
    **tables
        The DataFrames, named as the files of an instance folder are: `flights`, `conflicts`, `levels`, `trajectories`,
        `waypoints`, `airways` and `routes`.

    Returns
    -------
    Instance
        The day, validated and complete.

    Raises
    ------
    InputError
        If a table is unknown, or has errors. The message gives the row and cause of each error.

    Examples
    --------
    >>> import flmodels as fl
    >>> import pandas as pd
    >>> flights = pd.DataFrame({"flight": ["A", "B"], "rfl": [350, 350]})
    >>> conflicts = pd.DataFrame({"flight_a": ["A"], "flight_b": ["B"]})
    >>> len(fl.from_frames(flights=flights, conflicts=conflicts))
    2
    """
    for table in tables:
        if table not in TABLES:
            raise unknown_choice("table", table, TABLES)
    given = {table: frame for table, frame in tables.items() if frame is not None}
    sheets = {table: Sheet.from_frame(frame, table, KNOWN[table]) for table, frame in given.items()}
    # Its caller may be a command, whose keywords for reading are for the files that it read.
    with reading_with():
        return assemble(Draft(name, sheets, credit, in_feet=True))


def assemble(draft: Draft) -> Instance:
    sheets = dict(draft.sheets)
    notes = [*dict.fromkeys(note for sheet in sheets.values() for note in sheet.notes), *draft.notes]
    if not sheets.keys() & {"flights", "trajectories"}:
        raise InputError(f"{draft.name}: an instance needs a flights table or a trajectories table")
    tables, provenance = _read(sheets, draft, notes)
    if _is_schedule(tables):
        tables = schedules.complete(sheets["flights"], tables, notes)
    flights = tables["flights"]
    if "trajectories" in tables:
        flights, tables["trajectories"] = repair_and_infer(flights, tables["trajectories"], provenance, notes)
    sheets["flights"].report(flights["rfl"].isna(), flights["flight"], _NO_RFL)
    if not tables["flights"]["flight"].isin(flights["flight"]).all():
        # Other tables may name a flight that has gone for want of a usable point.
        report_keys(sheets, tables | {"flights": flights})
    if "routes" in tables:
        report_routes(sheets["routes"], tables)
    raise_faults(sheets.values())
    tables["flights"] = flights.astype({"rfl": np.int64})
    notes += [*ignored_columns(sheets), *odd_values(tables)]

    warn_of(draft.name, notes)
    # A file's name need not be Unicode.
    name = draft.name.encode(errors="replace").decode()
    return Instance(name, in_order(tables), draft.credit, tuple(notes), draft.sources)


def _read(sheets: dict[str, Sheet], draft: Draft, notes: list[str]) -> tuple[dict[str, pd.DataFrame], Provenance]:
    """The tables, typed and checked. `sheets` is left with our names for its columns, and with one for the flights."""
    for name, sheet in sheets.items():
        MOST_ROWS[name].require(len(sheet.cells), sheet.source)
    feet, tracked = None, "trajectories" in sheets
    if tracked:
        sheets["trajectories"], feet = in_our_columns(sheets["trajectories"], notes)
    if "flights" in sheets:
        sheets["flights"] = schedules.in_flight_columns(sheets["flights"], notes, alone=len(sheets) == 1)
    rules = TABLES | {"trajectories": point_rules(feet)}
    tables = {name: read_columns(sheet, rules[name]) for name, sheet in sheets.items()}
    for name in ("levels", "conflicts"):
        if "level" in tables.get(name, ()):
            listed = tables.get("levels") if name == "conflicts" else None
            tables[name]["level"] = low_feet_as_levels(tables[name]["level"], listed)
    if "flights" in sheets:
        tables["flights"] = schedules.in_utc(sheets["flights"], tables["flights"], notes, tracked=tracked)
        if _is_schedule(tables):
            schedules.report_schedule(sheets["flights"], tables)
        elif not tracked and sheets["flights"].has_column("rfl"):
            flights = sheets["flights"].cells
            sheets["flights"].report(is_empty(flights["rfl"]), tables["flights"].get("flight", flights["rfl"]), _NO_RFL)
    if reading().local_times and "departure" not in tables.get("flights", ()):
        notes.append("--local-times has no effect, since there are no departures")
    report_keys(sheets, tables)
    raise_faults(sheets.values())

    is_listed = "flights" in tables
    if not is_listed:
        sheets["flights"] = sheets["trajectories"]
        tables["flights"] = tables["trajectories"][["flight"]].drop_duplicates()
        FLIGHTS.require(len(tables["flights"]), sheets["flights"].source)
    if tables["flights"].empty:
        raise InputError(
            "; ".join([f"{sheets['flights'].source}: there are no flights", *(n for n in notes if "left out" in n)])
        )
    points, feet = sheets.get("trajectories", sheets["flights"]), 1.0 if draft.in_feet and feet is None else feet
    if tracked:
        _check_points(tables, points.source, feet, notes)
    return tables, Provenance(points.source, is_listed, "icao24" in points.cells, feet is not None, draft.is_stored)


def _is_schedule(tables: Mapping[str, pd.DataFrame]) -> bool:
    return "trajectories" not in tables and schedules.is_schedule(tables["flights"])


def _check_points(tables: Mapping[str, pd.DataFrame], source: str, feet: float | None, notes: list[str]) -> None:
    flights, points = tables["flights"], tables["trajectories"]
    if feet is None:
        refuse_other_units(flights, points, source)
    elif feet != 1:
        refuse_wrong_unit(points, source)
    if "departure" in flights:
        lead = points.groupby("flight")["time"].min() - flights.set_index("flight")["departure"]
        if (lead.abs() > 366 * DAY_S).any():
            notes.append(
                "some departures are more than a year from the times of their trajectories;"
                " give dates in both tables, or in neither"
            )


def in_order(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    ordered = {}
    for name, rules in TABLES.items():
        if name in tables:
            table = tables[name].filter(list(rules)).reset_index(drop=True)
            ordered[name] = table.astype({column: NAMES for column in table if rules[column].kind == "name"})
    return ordered
