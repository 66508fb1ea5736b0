"""The one way in: find out what a source is, and hand it to its reader."""

import os
import re
from pathlib import Path
from typing import Any

import pandas as pd

from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.resources import bundled
from flmodels.formats.assemble import Draft, assemble, from_frames
from flmodels.formats.folder import ABOUT, read_folder
from flmodels.formats.graphs import from_networkx, looks_like_dimacs, read_dimacs
from flmodels.formats.points import POINT_COLUMNS
from flmodels.formats.schema import TABLES
from flmodels.formats.sheet import read_sheet
from flmodels.formats.so6 import looks_like_so6, read_so6
from flmodels.formats.text import format_suffix, read_text

Source = Instance | str | os.PathLike[str]

_ONLY_GRAPHS = "--colours is only for a DIMACS or NetworkX graph"


def catalogue() -> dict[str, Path]:
    return {about.parent.name: about.parent for about in sorted(bundled("instances").glob(f"*/{ABOUT}"))}


def load(source: Source | Any, *, colours: int | None = None) -> Instance:
    """Load an instance folder, a file of SO6, trajectory points or a DIMACS graph, or a bundled name.

    A DataFrame of trajectory points and a NetworkX graph are taken too. `colours` is the number of levels
    for a graph. What was changed or left out is logged as one warning, and kept in `Instance.notes`.
    """
    if hasattr(source, "nodes") and not isinstance(source, pd.DataFrame):
        return from_networkx(source, colours=colours)
    if isinstance(source, str | os.PathLike):
        path = _locate(os.fspath(source))
        if not path.is_dir():
            return assemble(_read_file(path, colours))
        source = path
    if colours is not None:
        raise InputError(_ONLY_GRAPHS)
    if isinstance(source, Path):
        return assemble(read_folder(source))
    if isinstance(source, pd.DataFrame):
        return from_frames(trajectories=source)
    if isinstance(source, Instance):
        return source
    raise InputError(f"cannot load a {type(source).__name__}; give a path, a bundled name, a DataFrame or a graph")


def _locate(source: str) -> Path:
    """A path that exists comes before a bundled name."""
    path = os.path.expanduser(source)
    if os.path.exists(path):
        return Path(path)
    if source in catalogue():
        return catalogue()[source]
    raise InputError(f"{source}: no such file, folder or bundled instance ({', '.join(catalogue())})")


def _read_file(path: Path, colours: int | None) -> Draft:
    text, suffix = read_text(path), format_suffix(path)
    notes: list[str] = []
    if suffix == ".col" or looks_like_dimacs(text):
        sheets = read_dimacs(path, text, colours, notes)
    elif colours is not None:
        raise InputError(f"{path}: {_ONLY_GRAPHS}")
    elif suffix == ".so6" or looks_like_so6(text):
        sheets = read_so6(path, text, notes)
    elif path.name.lower().removesuffix(".gz") == ABOUT:
        raise InputError(f"{path}: this describes an instance; give its folder")
    else:
        if not re.search(r"(?i)latitude|longitude|altitude", text[:10_000]):
            raise InputError(
                f"{path}: not SO6, a DIMACS graph or trajectory points, which need the columns"
                f" {', '.join(TABLES['trajectories'])}; if it is one table of an instance, give its folder"
            )
        sheets = {"trajectories": read_sheet(path, POINT_COLUMNS, text)}
        if path.name.lower().startswith("trajectories.csv") and any(path.parent.glob("flights.csv*")):
            notes.append("ignored the flights.csv beside this file; give the folder to use both")
    name = Path(path.name.removesuffix(".gz")).stem
    return Draft(name, sheets, notes=notes, sources=(path,))
