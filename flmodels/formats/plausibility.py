"""Notes on what is allowed, but is more often a mistake than a wish."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches

import pandas as pd

from flmodels.core.wording import count, examples
from flmodels.formats.schema import TABLES
from flmodels.formats.sheet import Sheet

_FOR_READING = ("angle_deg", "intervals_s")  # the command `conflicts` writes them


def _near_misses(names: Iterable[str], known: Collection[str]) -> Iterator[tuple[str, str]]:
    """Unknown names that look like a known one which is absent."""
    present = set(names)
    for name in sorted(present - set(known)):
        for match in get_close_matches(name, sorted(set(known) - present), n=1, cutoff=0.8):
            yield name, match


def ignored_files(names: Iterable[str], present: Collection[str]) -> Iterator[str]:
    """`names` are the files that were not read, and `present` the tables that were."""
    files = {name.lower().partition(".")[0]: name for name in names if not name.startswith((".", "~"))}
    for stem, name in files.items():
        for table in get_close_matches(stem, sorted(TABLES.keys() - set(present)), n=1, cutoff=0.8):
            yield f"ignored {name!r}; did you mean {table}.csv?"


def ignored_columns(sheets: Mapping[str, Sheet]) -> Iterator[str]:
    for table, sheet in sheets.items():
        misses = dict(_near_misses(sheet.cells.columns, TABLES[table]))
        for name, column in misses.items():
            both = (name, table) == ("penalty", "conflicts")
            meant = "'penalty_a' and 'penalty_b'" if both else repr(column)
            yield f"ignored the column {name!r} of {table}; did you mean {meant}?"
        # In these tables an absent column has a default, which would change the answer unseen.
        others = [name for name in sheet.cells.columns if name and name not in {*TABLES[table], *misses, *_FOR_READING}]
        if others and table in ("flights", "levels", "conflicts") and sheet is not sheets.get("trajectories"):
            yield f"ignored {count(len(others), 'column')} of {table}: {examples(others, 10)}"
    for column in ("rfl", "ceiling"):
        if "trajectories" in sheets and column in sheets["trajectories"].cells:
            yield f"ignored the column {column!r} of the points; it belongs in flights.csv"


def odd_values(tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    flights = tables["flights"].reindex(columns=["flight", "rfl", "ceiling"])
    listed = tables.get("levels", pd.DataFrame(columns=["flight", "level"]))
    names = flights["flight"]
    odd = {
        "whose names differ only in letter case are treated as different flights": (
            names.str.normalize("NFKC").str.casefold().duplicated(keep=False)
        ),
        "with an rfl between two levels cannot move, and can conflict only on exactly that rfl": (
            (flights["rfl"] % 10 != 0) & ~names.isin(listed["flight"])
        ),
        "with an rfl above the ceiling may still take it": flights["rfl"] > flights["ceiling"],
    }
    for what, which in odd.items():
        if which.any():
            yield f"{count(int(which.sum()), 'flight')} {what} ({examples(names[which])})"
    if "conflicts" in tables and "level" in tables["conflicts"]:
        levels = tables["conflicts"]["level"]
        unused = levels[(levels % 10 > 0) & ~levels.isin([*listed["level"], *flights["rfl"]])].astype(int)
        if len(unused):
            yield f"{count(len(unused), 'conflict')} on a level that no flight can take ({examples(unused.unique())})"
