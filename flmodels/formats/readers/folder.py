"""Instance folders, on disk or zipped: the tables, or a recipe for the generator, and an optional instance.toml."""

import os
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flmodels.core.errors import InputError
from flmodels.formats.assemble import KNOWN, MOST_ROWS, Draft
from flmodels.formats.files import File, files_in
from flmodels.formats.parsing.text import read_text
from flmodels.formats.plausibility import ignored_files
from flmodels.formats.schema import FORMAT_VERSION, TABLES
from flmodels.formats.sheet import Sheet
from flmodels.formats.tables import read_sheet

ABOUT = "instance.toml"
_OUR_FILES = {ABOUT, *(f"{table}.{ending}" for table in TABLES for ending in ("csv", "tsv", "parquet"))}
# People keep the workbook beside the CSV file that they saved from it, so it counts only where it is alone.
_WORKBOOKS = {f"{table}.xlsx" for table in TABLES}


def table_of(name: str) -> str | None:
    """The table that a file of this name holds in an instance folder, or "instance"."""
    name = name.lower().removesuffix(".gz")
    return name.partition(".")[0] if name in _OUR_FILES | _WORKBOOKS else None


def instance_files(folder: Path) -> list[Path]:
    """The files in a folder that belong to its instance, in any letter case."""
    return [path for path in files_in(folder) if table_of(path.name)]


def refuse_as_table(path: Path, source: object) -> None:
    """A plan called routes.csv, in the instance's own folder, would be read as its table from then on."""
    is_folder = isinstance(source, str | os.PathLike) and (folder := Path(source).expanduser()).is_dir()
    if is_folder and table_of(path.name) and path.parent.samefile(folder):
        raise InputError(f"{path}: would become a table of the instance; choose another name")


def read_about(source: Path | File) -> dict[str, Any]:
    label = source.label if isinstance(source, File) else source
    try:
        about = tomllib.loads(read_text(source))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{label}: {error}") from None
    version = about.get("format_version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise InputError(f"{label}: format_version must be an integer of 1 or more, not {version!r}")
    if version > FORMAT_VERSION:
        raise InputError(f"{label}: format_version {version} needs a newer flmodels; this one reads {FORMAT_VERSION}")
    return about


def read_folder(contents: Sequence[File], label: str, name: str) -> Draft:
    files: dict[str, File] = {}
    notes = []
    for file in sorted(contents, key=lambda file: file.name in _WORKBOOKS):
        if (table := table_of(file.name)) and files.setdefault(table, file) is not file:
            if file.name not in _WORKBOOKS:
                raise InputError(f"{label}: holds both {files[table].place.name} and {file.place.name}; remove one")
            notes.append(f"read {files[table].place.name}, and not {file.place.name}")
    notes += ignored_files((file.place.name for file in contents if not table_of(file.name)), files)
    described = files.pop("instance", None)
    about = read_about(described) if described else {}
    sheets = {table: read_sheet(file, KNOWN[table], MOST_ROWS[table]) for table, file in files.items()}
    if described and not sheets and "recipe" in about:
        sheets = _cook(about["recipe"], described.label)
    if "flights" not in sheets and "trajectories" not in sheets:
        raise InputError(f"{label}: no flights.csv and no trajectories.csv")
    is_ours = "format_version" in about
    return Draft(
        str(about.get("name", name)), sheets, str(about.get("credit", "")), notes, in_feet=is_ours, is_stored=is_ours
    )


def _cook(recipe: Any, path: str) -> dict[str, Sheet]:
    from flmodels.airspace.generator import generate_tables

    if not isinstance(recipe, dict) or set(recipe) != {"region", "flights", "seed"}:
        raise InputError(f"{path}: a recipe must have exactly the keys region, flights and seed")
    try:
        tables = generate_tables(**recipe)
    except (InputError, TypeError) as error:
        raise InputError(f"{path}: {error}") from None
    return {table: Sheet.from_frame(frame, path) for table, frame in tables.items()}
