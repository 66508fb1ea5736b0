"""Eurocontrol's R&D archive: a file of flights, and files of their filed and their actual points."""

import re
from collections.abc import Sequence
from functools import partial

import pandas as pd

from flmodels.airspace.selection import Wanted
from flmodels.core.errors import InputError
from flmodels.core.limits import FLIGHTS, ROWS
from flmodels.core.wording import count, examples
from flmodels.formats.files import File
from flmodels.formats.parsing.cells import is_empty, read_columns
from flmodels.formats.readers.archive_sieve import Reader, sieve
from flmodels.formats.schema import KEY, NAME, TABLES, Column
from flmodels.formats.sheet import Sheet, leave_out, raise_faults, texts_of
from flmodels.formats.tables import read_sheet

CREDIT = "Eurocontrol's R&D archive, under its licence."

_ENDS = {"origin": "adep", "destination": "ades"}
_OF_FLIGHTS = {"flight": "ectrl_id", **_ENDS, "rfl": "requested_fl", "aircraft": "ac_type", "airline": "ac_operator"}
_OFF_BLOCK = {False: "filed_off_block_time", True: "actual_off_block_time"}
_AXES = ("latitude", "longitude")
_PLACES = [f"{end}_{axis}" for end in _ENDS.values() for axis in _AXES]
_OF_POINTS = {"flight": "ectrl_id", "time": "time_over"}
ARCHIVE_COLUMNS = (*_OF_FLIGHTS.values(), *_OFF_BLOCK.values(), *_PLACES, "time_over", "flight_level", *_AXES)

_FILE = re.compile(r"flight(s|_points(?:_filed|_actual)?)_(.*)\.(csv|parquet)")
_UNNAMED = ("ZZZZ", "AFIL")  # what a flight plan has in place of an airport
_UNKNOWN_OPERATOR = "ZZZ"


def archive_files(files: Sequence[File]) -> list[File]:
    return [file for file in files if _FILE.fullmatch(file.name)]


def choose_file(files: Sequence[File], label: str) -> File:
    """The file to start from, in a folder of the archive."""
    months = [file for file in files if file.name.startswith("flights")] or files
    if len({_period(file) for file in months}) > 1:
        raise InputError(f"{label}: holds several periods ({examples(f.place.name for f in months)}); give one file")
    return months[0]


def is_of_archive(sheet: Sheet) -> bool:
    return "ectrl_id" in sheet.cells


def read_archive(
    file: File, header: Sheet, own: Reader, beside: Sequence[File], wanted: Wanted | None, notes: list[str]
) -> dict[str, Sheet]:
    """The tables from one file of the archive, which `own` reads, and from its partner if that is beside it."""
    points: Reader | None
    others = [other for other in archive_files(beside) if other.name != file.name]
    # A file that was cut down and renamed goes with the one period that is there.
    is_renamed = not re.fullmatch(r"\d{8}_\d{8}", _period(file) or "") and len(set(map(_period, others))) == 1
    same = {other.name: other for other in others if is_renamed or _period(other) == _period(file)}
    if "time_over" in header.cells:
        flights = None
        if partner := next((other for name, other in same.items() if name.startswith("flights")), None):
            flights = read_sheet(partner, ARCHIVE_COLUMNS, FLIGHTS)
            notes.append(f"took the flights from {partner.place.name}")
        points, is_actual = own, "_actual_" in file.name
    else:
        choice = sorted((o for name, o in same.items() if "_points" in name), key=lambda o: "_filed_" not in o.name)
        if len(choice) > 1:
            notes.append(f"read {choice[0].place.name}; to use {choice[1].place.name} instead, give that file")
        if not choice and (unread := [other.place.name for other in others if "_points" in other.name]):
            notes.append(f"ignored {examples(unread)}, whose names do not end in the same period as this file's")
        flights = own(None)
        points = partial(read_sheet, choice[0], ARCHIVE_COLUMNS, ROWS) if choice else None
        is_actual = bool(choice) and "_actual_" in choice[0].name
    off_block = _OFF_BLOCK[is_actual]
    keep = sieve(flights, off_block, points, wanted, notes) if wanted and points else None
    sheets = {} if flights is None else _flights(flights.only(keep), off_block, notes, tracked=points is not None)
    if points is not None:
        sheets["trajectories"] = _points(points(keep), sheets.get("flights"), notes)
        if "flights" in sheets:
            sheets["flights"] = _with_a_level(sheets["flights"], sheets["trajectories"], notes)
    return sheets


def _period(file: File) -> str | None:
    parts = _FILE.fullmatch(file.name)
    return parts[2] if parts else None


def _ours(sheet: Sheet, names: dict[str, str], time: str) -> Sheet:
    """The archive writes DD-MM-YYYY. A spreadsheet that saved it again may have written any order, with slashes."""
    sheet = sheet.renamed(**{ours: [theirs] for ours, theirs in names.items()})
    if not sheet.has_column(time) or sheet.cells[time].dtype.kind == "M":
        return sheet
    codes, distinct = pd.factorize(texts_of(sheet.cells[time]))
    iso = distinct.str.replace(r"^(\d\d)-(\d\d)-(\d{4}) (\d\d:\d\d:\d\d)$", r"\3-\2-\1T\4Z", regex=True)
    return sheet.with_cells(sheet.cells.assign(**{time: iso.array.take(codes)}))


def _flights(sheet: Sheet, off_block: str, notes: list[str], *, tracked: bool) -> dict[str, Sheet]:
    names = {**_OF_FLIGHTS, "departure": off_block}
    sheet = _ours(sheet, names, "departure")
    rules = {place: Column("number", least=-180, most=180) for place in _PLACES}
    read = read_columns(sheet, {**dict.fromkeys(_ENDS, NAME), **rules}).reindex(columns=[*_ENDS, *_PLACES])
    raise_faults([sheet])
    cells = sheet.cells.loc[:, sheet.cells.columns.isin(list(names))]
    if "airline" in cells:
        airline = sheet.column("airline")
        cells = cells.assign(airline=airline.mask(texts_of(airline).str.upper() == _UNKNOWN_OPERATOR))
    if "rfl" in cells:
        # A user cannot be asked to mend the archive, so such a level counts as missing.
        level = pd.to_numeric(sheet.column("rfl"), errors="coerce")
        unfiled = ((level <= 0) | level.between(TABLES["flights"]["rfl"].most + 1, 999)) & ~is_empty(cells["rfl"])
        if unfiled.any():
            notes.append(f"ignored the impossible requested level of {count(int(unfiled.sum()), 'flight')}")
        cells = cells.assign(rfl=cells["rfl"].mask(unfiled))
    ends = [
        read[[end, *(f"{theirs}_{axis}" for axis in _AXES)]].set_axis(["waypoint", *_AXES], axis=1)
        for end, theirs in _ENDS.items()
    ]
    airports = pd.concat(ends).dropna().drop_duplicates("waypoint")
    airports = airports[~airports["waypoint"].isin(_UNNAMED)].reset_index(drop=True)
    if not tracked:
        unplaced = read[list(_ENDS)].isin(_UNNAMED).any(axis=1)
        cells = leave_out(cells, unplaced, "flight", "with no points and no named airport", notes)
    placed = {"waypoints": Sheet.from_frame(airports, f"{sheet.source} (airports)")} if len(airports) else {}
    return {"flights": sheet.with_cells(cells), **placed}


def _points(sheet: Sheet, flights: Sheet | None, notes: list[str]) -> Sheet:
    sheet = _ours(sheet, _OF_POINTS, "time")
    if flights is None:
        return sheet
    own, listed = (read_columns(table, {"flight": KEY}) for table in (sheet, flights))
    raise_faults([flights, sheet])
    # People cut the file of flights down to a day, and leave the points of the month.
    unlisted = ~own["flight"].isin(listed["flight"])
    if unlisted.any():
        others = count(own["flight"][unlisted].nunique(), "flight")
        notes.append(f"left out the points of {others} that the file of flights does not have")
    return sheet.with_cells(sheet.cells[~unlisted])


def _with_a_level(flights: Sheet, points: Sheet, notes: list[str]) -> Sheet:
    listed, tracked = (read_columns(table, {"flight": KEY})["flight"] for table in (flights, points))
    bare = ~listed.isin(tracked) & (is_empty(flights.column("rfl")) if "rfl" in flights.cells else True)
    return flights.with_cells(leave_out(flights.cells, bare, "flight", "with no level and no points", notes))
