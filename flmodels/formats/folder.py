"""Instance folders: the tables, or a recipe for the generator, and an optional instance.toml."""

import os
import tomllib
from pathlib import Path
from typing import Any

from flmodels.airspace.generator import generate_tables
from flmodels.core.errors import InputError
from flmodels.formats.assemble import Draft
from flmodels.formats.points import POINT_COLUMNS
from flmodels.formats.schema import FORMAT_VERSION, TABLES
from flmodels.formats.sheet import Sheet, read_sheet
from flmodels.formats.slips import ignored_files
from flmodels.formats.text import read_text

ABOUT = "instance.toml"
_OUR_FILES = {ABOUT, *(f"{table}.csv{ending}" for table in TABLES for ending in ("", ".gz"))}


def instance_files(folder: Path) -> list[Path]:
    """The files in a folder that belong to its instance, in any letter case."""
    try:
        return sorted(path for path in folder.iterdir() if path.name.lower() in _OUR_FILES)
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None


def refuse_as_table(path: Path, source: object) -> None:
    """A plan called routes.csv, in the instance's own folder, would be read as its table from then on."""
    is_folder = isinstance(source, str | os.PathLike) and (folder := Path(source).expanduser()).is_dir()
    if is_folder and path.name.lower() in _OUR_FILES and path.parent.samefile(folder):
        raise InputError(f"{path}: would become a table of the instance; choose another name")


def read_about(path: Path) -> dict[str, Any]:
    try:
        about = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}") from None
    version = about.get("format_version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: format_version must be a whole number from 1, not {version!r}")
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: format_version {version} needs a newer flmodels; this one reads {FORMAT_VERSION}")
    return about


def read_folder(folder: Path) -> Draft:
    files: dict[str, Path] = {}
    for path in instance_files(folder):
        table = path.name.lower().partition(".")[0]
        if files.setdefault(table, path) != path:
            raise InputError(f"{folder}: holds both {files[table].name} and {path.name}; remove one")
    sources = tuple(files.values())
    about = read_about(files.pop("instance")) if "instance" in files else {}
    sheets = {
        table: read_sheet(path, POINT_COLUMNS if table == "trajectories" else TABLES[table])
        for table, path in files.items()
    }
    if not sheets and "recipe" in about:
        sheets = _cook(about["recipe"], folder / ABOUT)
    if "flights" not in sheets and "trajectories" not in sheets:
        raise InputError(f"{folder}: no flights.csv and no trajectories.csv")
    name = str(about.get("name", folder.resolve().name))
    return Draft(name, sheets, str(about.get("credit", "")), [*ignored_files(folder)], sources)


def _cook(recipe: Any, path: Path) -> dict[str, Sheet]:
    if not isinstance(recipe, dict) or set(recipe) != {"region", "flights", "seed"}:
        raise InputError(f"{path}: a recipe has exactly a region, flights and a seed")
    try:
        tables = generate_tables(**recipe)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return {table: Sheet.from_frame(frame, str(path)) for table, frame in tables.items()}
