"""A published network: X-Plane's awy.dat, or a table of airways with a table of waypoints."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from flmodels.airspace.chart import Chart
from flmodels.airspace.geometry import distance_nm, positions_of
from flmodels.core.errors import InputError
from flmodels.core.limits import PAIRS
from flmodels.core.wording import count, examples
from flmodels.formats.files import File, files_in
from flmodels.formats.keys import report_unknown
from flmodels.formats.parsing.cells import convert, read_columns
from flmodels.formats.parsing.rows import Row, sheet_of
from flmodels.formats.parsing.text import Text, survey
from flmodels.formats.readers.folder import table_of
from flmodels.formats.schema import TABLES, Column
from flmodels.formats.sheet import Sheet, raise_faults
from flmodels.formats.tables import given_sheet

Table: TypeAlias = pd.DataFrame | str | os.PathLike[str]

_WAYPOINT = TABLES["waypoints"]
_LIMIT = Column("level", least=0, most=999)
_AIRWAY = TABLES["airways"] | {"base": _LIMIT, "top": _LIMIT}
_WAYPOINT_SPELLINGS = {"waypoint": ("name", "ident", "id"), "latitude": ("lat",), "longitude": ("lon", "lng")}
_AIRWAY_SPELLINGS = {"base": ("min_level", "lower_limit"), "top": ("max_level", "upper_limit")}

_AWY = {
    **{f"{end}_{name}": rule for end in ("from", "to") for name, rule in _WAYPOINT.items()},
    "kind": Column("count", required=True, filled=True, least=1, most=2),
    "base": _LIMIT,
    "top": _LIMIT,
}
_VERSION = re.compile(r"(?im)\A\s*[IA]\s*\n\s*(\d+) +version.*$")
_SEGMENT = re.compile(r"(?m)^\s*(\S+(\s+[-+]?\d+\.\d+){2}\s+){2}[12]\s+\d+\s+\d+")
_LOWEST_UPPER_LEVEL = 195  # for a segment that states no levels


def looks_like_awy(start: str) -> bool:
    return bool(_VERSION.match(start) or _SEGMENT.match(start[:1_000]))


def chart_files(airways: Table, waypoints: Table | None) -> tuple[Table, Table | None]:
    """A folder stands for its two tables, and a table of airways has its waypoints beside it."""
    if not isinstance(airways, str | os.PathLike):
        return airways, waypoints
    path = Path(airways).expanduser()
    if not os.path.exists(path):
        raise InputError(f"{path}: no such file or folder")
    if not path.is_dir() and (waypoints is not None or _awy_text(File.at(path))):
        return path, waypoints
    files = sorted(files_in(path if path.is_dir() else path.parent), key=lambda file: file.suffix.lower() != ".xlsx")
    tables = {table_of(file.name): file for file in files}
    if path.is_dir() and "airways" not in tables:
        raise InputError(f"{path}: holds no airways.csv; for an awy.dat, give the file itself")
    return tables["airways"] if path.is_dir() else path, tables.get("waypoints") if waypoints is None else waypoints


def read_chart(airways: Table, waypoints: Table | None, notes: list[str]) -> Chart:
    """From what `chart_files` gives."""
    if isinstance(airways, Path) and (text := _awy_text(File.at(airways))):
        if waypoints is not None:
            raise InputError(f"{airways}: it has its own waypoints, so give no --waypoints")
        return _read_awy(text)
    if waypoints is None:
        what = airways if isinstance(airways, Path) else "the airways"
        raise InputError(f"{what}: this is not an awy.dat file; for a table of airways, also give --waypoints")
    links = _sheet(airways, "airways", _AIRWAY, _AIRWAY_SPELLINGS)
    places = _sheet(waypoints, "waypoints", _WAYPOINT, _WAYPOINT_SPELLINGS)
    notes += [*links.notes, *places.notes]
    segments, points = read_columns(links, _AIRWAY), read_columns(places, _WAYPOINT)
    for end in segments.filter(["from", "to"]):
        report_unknown(links, segments[end], places, points, "waypoint")
    segments = segments.reindex(columns=list(_AIRWAY))
    links.report(segments["base"] > segments["top"], segments["base"], "base {} is above the top")
    raise_faults([links, places])
    if others := [name for name in links.cells.columns if name and name not in _AIRWAY]:
        notes.append(f"ignored {count(len(others), 'column')} of airways: {examples(others, 10)}")
    points = points.drop_duplicates().reset_index(drop=True)
    return Chart.of(links.source, points, _joined(segments, points, links.source, notes), may_list_airports=True)


def _sheet(table: Table, what: str, rules: dict[str, Column], spellings: Mapping[str, tuple[str, ...]]) -> Sheet:
    return given_sheet(table, what, [*rules, *sum(spellings.values(), ())], PAIRS).renamed(**spellings)


def _joined(segments: pd.DataFrame, points: pd.DataFrame, source: str, notes: list[str]) -> pd.DataFrame:
    """With `tail` and `head`, the rows of `points` that each joins. Of those with its names, they are the nearest."""
    sharing = points["waypoint"].value_counts()
    PAIRS.require((segments["from"].map(sharing) * segments["to"].map(sharing)).sum(), source)
    ways = segments.reset_index(names="line")
    for end, row in (("from", "tail"), ("to", "head")):
        ways = ways.merge(pd.DataFrame({end: points["waypoint"], row: points.index}))
    if len(ways) == len(segments):
        return ways
    shared = examples(sharing.index[sharing > 1])
    notes.append(
        "where several waypoints have the name of an airway's end,"
        f" joined the two that are nearest to each other ({shared})"
    )
    position = positions_of(points)
    miles = pd.Series(distance_nm(position[ways["tail"]], position[ways["head"]]), ways.index)
    return ways.loc[miles.mask(ways["tail"] == ways["head"], np.inf).groupby(ways["line"]).idxmin()]


def _awy_text(file: File) -> Text | None:
    text = survey(file) if file.kind == "text" else None
    return text if text and (looks_like_awy(text.start) or file.name.endswith("awy.dat")) else None


def _read_awy(text: Text) -> Chart:
    label, version = text.file.label, _VERSION.match(text.start)
    if version and int(version[1]) >= 1_000:
        raise InputError(
            f"{label}: version {version[1]} has no positions; give a file of version 640, as X-Plane 10 and BlueSky use"
        )
    header_lines = version[0].count("\n") + 1 if version else 0

    def rows() -> Iterator[Row]:
        with text.lines() as lines:
            for number, line in enumerate(lines, 1):
                if line.split() == ["99"]:
                    return
                if number > header_lines:
                    # The rest of a line is the names of its airways.
                    yield number, line.split()[: len(_AWY)]
        if version:
            raise InputError(f"{label}: its last line is not 99; is the file truncated?")

    lines = convert(sheet_of(Sheet(pd.DataFrame(), label), list(_AWY), rows(), _AWY, "a segment"), _AWY)
    ends = [lines[[f"{end}_{name}" for name in _WAYPOINT]].set_axis(list(_WAYPOINT), axis=1) for end in ("from", "to")]
    is_stated, is_low = lines["base"] < lines["top"], lines["kind"] == 1
    segments = {
        "tail": np.arange(len(lines)),
        "head": np.arange(len(lines)) + len(lines),
        "one_way": 0,
        "base": lines["base"].where(is_stated, np.where(is_low, np.nan, _LOWEST_UPPER_LEVEL)),
        "top": lines["top"].where(is_stated, np.where(is_low, _LOWEST_UPPER_LEVEL, np.nan)),
    }
    return Chart.of(label, pd.concat(ends, ignore_index=True), pd.DataFrame(segments), may_list_airports=False)
