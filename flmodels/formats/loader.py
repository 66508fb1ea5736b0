"""The one way in: find out what a source is, and hand it to its reader."""

import io
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any, NamedTuple, Protocol, TypeAlias

import pandas as pd

from flmodels.airspace.selection import Wanted
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.limits import FLIGHTS, ROWS
from flmodels.core.resources import bundled
from flmodels.core.wording import examples
from flmodels.formats.assemble import KNOWN, MOST_ROWS, Draft, assemble
from flmodels.formats.files import File, files_in, format_suffix
from flmodels.formats.library import PREFIX, entries, entry_of, sets
from flmodels.formats.parsing.text import survey
from flmodels.formats.readers import bts, eurocontrol
from flmodels.formats.readers.airways import looks_like_awy
from flmodels.formats.readers.archive_sieve import Reader
from flmodels.formats.readers.delimited import find_header, read_delimited
from flmodels.formats.readers.flight_list import LIST_COLUMNS, is_flight_list, read_flight_list
from flmodels.formats.readers.folder import ABOUT, read_folder, table_of
from flmodels.formats.readers.graphs import from_networkx, looks_like_dimacs, read_dimacs
from flmodels.formats.readers.parquet import parquet_header, read_parquet
from flmodels.formats.readers.points import has_positions
from flmodels.formats.readers.schedules import has_airports, has_departures
from flmodels.formats.readers.so6 import looks_like_so6, read_so6
from flmodels.formats.readers.workbook import open_workbook
from flmodels.formats.schema import TABLES
from flmodels.formats.sheet import Sheet, headers
from flmodels.formats.tables import only_table


class Graph(Protocol):
    """A NetworkX graph."""

    @property
    def nodes(self) -> Any: ...


Source: TypeAlias = Instance | str | os.PathLike[str] | pd.DataFrame | Graph

_ONLY_GRAPHS = "--colours is only for a DIMACS or NetworkX graph"
_OF_ANY_TABLE = (
    *KNOWN["flights"],
    *KNOWN["trajectories"],
    *eurocontrol.ARCHIVE_COLUMNS,
    *bts.BTS_COLUMNS,
    *LIST_COLUMNS,
)
_DATA_SUFFIXES = (".col", ".csv", ".parquet", ".so6", ".tsv", ".xlsx")


class _Asked(NamedTuple):
    colours: int | None
    wanted: Wanted | None


def catalogue() -> dict[str, Path]:
    return {about.parent.name: about.parent for about in sorted(bundled("instances").glob(f"*/{ABOUT}"))}


def read_instance(source: Source, colours: int | None = None, wanted: Wanted | None = None) -> Instance:
    """What is not `wanted` may be left out, or not."""
    asked = _Asked(colours, wanted)
    if hasattr(source, "nodes") and not isinstance(source, pd.DataFrame):
        return from_networkx(source, colours=colours)
    if isinstance(source, str | os.PathLike):
        return assemble(_read_path(_locate(os.fspath(source)), asked))
    if colours is not None:
        raise InputError(_ONLY_GRAPHS)
    if isinstance(source, pd.DataFrame):
        frame = File(PurePath("instance"), "the DataFrame", io.BytesIO)
        return assemble(_read_table(frame, Sheet.from_frame(source, frame.label, _OF_ANY_TABLE), (), wanted))
    if isinstance(source, Instance):
        return source
    raise InputError(f"cannot load a {type(source).__name__}; give a path, a bundled name, a DataFrame or a graph")


def _locate(source: str) -> Path:
    """A path that exists comes before a bundled name."""
    path = os.path.expanduser(source)
    if os.path.exists(path):
        return Path(path)
    if entry := entry_of(source):
        return entry.checked_instance()
    if source in catalogue():
        return catalogue()[source]
    if source in entries() or source in sets():
        raise InputError(f"{source}: no such file or folder; for the library entry, write {PREFIX}{source}")
    raise InputError(f"{source}: no such file, folder or bundled instance ({', '.join(catalogue())})")


def _read_path(path: Path, asked: _Asked) -> Draft:
    folder = path if path.is_dir() else path.parent
    listed = files_in(folder) if path.is_dir() or os.access(folder, os.R_OK) else []
    related = [File.at(other) for other in listed if os.path.isfile(other) or (path.is_dir() and table_of(other.name))]
    if path.is_dir():
        draft = _read_files(related, str(path), path.resolve().name, asked)
        own = [file for file in related if table_of(file.name)]
    else:
        own = [File.at(path)]
        draft = _read_file(own[0], related, asked)
    # What was not read this time, such as the archive's other points, is the user's data all the same.
    own += eurocontrol.archive_files(related) if draft.credit == eurocontrol.CREDIT else ()
    return replace(draft, sources=tuple(dict.fromkeys(Path(file.place) for file in own)))


def _read_files(files: Sequence[File], label: str, name: str, asked: _Asked) -> Draft:
    """A folder, on disk or in a zip archive."""
    if asked.colours is not None:
        raise InputError(f"{label}: {_ONLY_GRAPHS}")
    if not any(table_of(file.name) for file in files) and (archive := eurocontrol.archive_files(files)):
        return _read_file(eurocontrol.choose_file(archive, label), files, asked)
    return read_folder(files, label, name)


def _read_file(file: File, beside: Sequence[File], asked: _Asked) -> Draft:
    if file.kind == "archive":
        return _read_zip(file, asked)
    text = survey(file) if file.kind == "text" else None
    suffix, notes = format_suffix(file.place), list[str]()
    if text and (suffix == ".col" or looks_like_dimacs(text.start)):
        return Draft(_stem(file), read_dimacs(text, asked.colours, notes), notes=notes)
    if asked.colours is not None:
        raise InputError(f"{file.label}: {_ONLY_GRAPHS}")
    if file.kind == "workbook":
        return _read_workbook(file, beside, asked.wanted)
    if text is None:
        names, read = parquet_header(file, _OF_ANY_TABLE), partial(read_parquet, file, _OF_ANY_TABLE)
    elif suffix == ".so6" or looks_like_so6(text.start):
        return Draft(_stem(file), read_so6(text, notes), notes=notes, in_feet=True)
    elif looks_like_awy(text.start):
        raise InputError(
            f"{file.label}: this file has airways, but no flights; give it to the command network, as --airways"
        )
    elif file.name == ABOUT:
        raise InputError(f"{file.label}: this file only describes an instance; give the folder that contains it")
    else:
        names, read = find_header(text, _OF_ANY_TABLE)[2], partial(read_delimited, text, _OF_ANY_TABLE)
    header = Sheet(pd.DataFrame(columns=names), file.label)
    if eurocontrol.is_of_archive(header):
        return _read_archive(file, header, partial(read, ROWS), beside, asked.wanted)
    is_flights = not _is_published(header) and _table_in(header) == "flights"
    return _read_table(file, read(FLIGHTS if is_flights else ROWS), beside, asked.wanted)


def _read_zip(file: File, asked: _Asked) -> Draft:
    with file.members() as members:
        # macOS adds a hidden twin of each file.
        files = [member for member in members if not member.name.startswith((".", "~$"))]
        data = [member for member in files if format_suffix(member.place) in _DATA_SUFFIXES] or files
        own = [member for member in files if table_of(member.name)] or eurocontrol.archive_files(files)
        # What lies deeper, such as an older copy, is no more read than it would be on disk.
        depth = min((len(member.place.parts) for member in own), default=0)
        folders = sorted({member.place.parent for member in own if len(member.place.parts) == depth})
        if len(folders) > 1:
            raise InputError(f"{file.label}: holds several instances, in {examples(folders)}; unpack it, and give one")
        if folders:
            contents = [member for member in files if member.place.parent == folders[0]]
            return _read_files(contents, file.label, folders[0].name or _stem(file), asked)
        if len(data) != 1 or data[0].kind == "archive":
            has = examples(member.place for member in data) or "nothing"
            raise InputError(f"{file.label}: holds neither an instance folder nor one file of traffic, but {has}")
        return _read_file(data[0], (), asked)


def _read_workbook(file: File, beside: Sequence[File], wanted: Wanted | None) -> Draft:
    with open_workbook(file) as book:
        tables: dict[str, str] = {}
        for title in book.titles:
            table = headers([title.lower().removesuffix(".csv")], TABLES)[0]
            if table in TABLES and tables.setdefault(table, title) != title:
                raise InputError(f"{file.label}: has both the sheets {tables[table]!r} and {title!r}; remove one")
        if not tables.keys() & {"flights", "trajectories"}:
            if tables:
                raise InputError(f"{file.label}: no sheet is called flights or trajectories")
            return _read_table(file, only_table(book, file, _OF_ANY_TABLE, ROWS), beside, wanted)
        if len(book.titles) == 1:
            # Whatever its name, it may hold points, or be a published file.
            sheet = book.sheet(book.titles[0], _OF_ANY_TABLE, ROWS)
            if has_positions(sheet) or _is_published(sheet):
                return _read_table(file, sheet, beside, wanted)
            return Draft(_stem(file), dict.fromkeys(tables, sheet))
        sheets = {table: book.sheet(title, KNOWN[table], MOST_ROWS[table]) for table, title in tables.items()}
    others = [title for title in book.titles if title not in tables.values()]
    ignored = f"ignored the sheets {examples(others, 9)}: only sheets with these names are read: {', '.join(TABLES)}"
    return Draft(_stem(file), sheets, notes=[ignored] * bool(others))


def _is_published(sheet: Sheet) -> bool:
    return eurocontrol.is_of_archive(sheet) or bts.is_of_bts(sheet) or is_flight_list(sheet)


def _read_archive(file: File, header: Sheet, own: Reader, beside: Sequence[File], wanted: Wanted | None) -> Draft:
    notes: list[str] = []
    sheets = eurocontrol.read_archive(file, header, own, beside, wanted, notes)
    return Draft(_stem(file), sheets, eurocontrol.CREDIT, notes)


def _read_table(file: File, sheet: Sheet, beside: Sequence[File], wanted: Wanted | None) -> Draft:
    notes: list[str] = []
    if eurocontrol.is_of_archive(sheet):
        return _read_archive(file, sheet, sheet.only, beside, wanted)
    if not has_positions(sheet) and bts.is_of_bts(sheet):
        return Draft(_stem(file), bts.read_bts(sheet, wanted, notes), bts.CREDIT, notes)
    if not has_positions(sheet) and is_flight_list(sheet):
        return Draft(_stem(file), read_flight_list(sheet, wanted, notes), notes=notes)
    if table_of(file.name) and (others := [f.place.name for f in beside if table_of(f.name) and f.name != file.name]):
        notes.append(f"ignored {examples(others, 9)} beside this file; give the folder to use them all")
    return Draft(_stem(file), {_table_in(sheet): sheet}, notes=notes)


def _table_in(sheet: Sheet) -> str:
    if has_positions(sheet):
        return "trajectories"
    if has_airports(sheet):
        if not has_departures(sheet):
            raise InputError(f"{sheet.source}: a schedule needs a column departure; it has {examples(sheet.cells, 12)}")
        return "flights"
    raise InputError(
        f"{sheet.source}: the format is not recognised: it is not SO6, a DIMACS graph, trajectory points (with the"
        f" columns {', '.join(TABLES['trajectories'])}) or a schedule (with origin, destination, departure);"
        " if it is one table of an instance, give its folder"
    )


def _stem(file: File) -> str:
    return PurePath(re.sub(r"(?i)\.gz$", "", file.place.name)).stem
