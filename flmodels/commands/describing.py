"""The commands `list`, `info` and `conflicts`."""

import os
from typing import Any

import pandas as pd

from flmodels.airspace.detection import conflict_table
from flmodels.core.errors import require_number
from flmodels.core.reading import reads_files
from flmodels.dispatch.profiles import profiles
from flmodels.formats.folder import ABOUT, read_about
from flmodels.formats.loader import Source, catalogue, load
from flmodels.formats.output import checked_output, table_output
from flmodels.formats.writers import write_table
from flmodels.problems import registry


def list_available() -> dict[str, Any]:
    """The problems with their methods, the solvers and whether each was found, and the bundled instances."""
    return {
        "problems": {
            entry.name: {
                "summary": entry.summary,
                "methods": {name: {"kind": m.kind, "summary": m.summary} for name, m in entry.methods.items()},
            }
            for entry in registry().problems.values()
        },
        "solvers": {
            name: {"title": p.title, "found": p.is_present(), "models": [*p.models], "install": p.install}
            for name, p in profiles().items()
        },
        "instances": {name: {"summary": read_about(folder / ABOUT)["summary"]} for name, folder in catalogue().items()},
    }


@reads_files
def info(instance: Source, *, colours: int | None = None) -> dict[str, Any]:
    """What an instance holds, and what the loader changed or left out."""
    day = load(instance, colours=colours)
    points = day.trajectories
    extent = None
    if points is not None and len(points):
        extent = {
            name: [float(points[name].min()), float(points[name].max())] for name in ("time", "latitude", "longitude")
        }
    return {
        "name": day.name,
        "credit": day.credit,
        "flights": len(day),
        "requested_levels": {str(level): int(n) for level, n in day.flights["rfl"].value_counts().sort_index().items()},
        "tables": {name: {"rows": len(table), "columns": [*table.columns]} for name, table in day.tables.items()},
        "extent": extent,
        "notes": [*day.notes],
    }


@reads_files
def conflicts(
    instance: Source, *, window: float = 0.0, out: str | os.PathLike[str] | None = None, colours: int | None = None
) -> pd.DataFrame:
    """Every pair that passes closer than 5 NM in cruise within `window` minutes, whatever their levels.

    `intervals_s` is the pair's C_ij: the intervals of t_a − t_b, in seconds, at which the two are that close.
    `probability` and the penalties are those that the knapsack problems would use.
    An instance that lists its conflicts gives that list.
    """
    require_number("window", window, 0)
    path = None if out is None else table_output(out)
    day = load(instance, colours=colours)
    pairs = conflict_table(day, window, described=True)
    if path:
        written = pairs.assign(intervals_s=pairs["intervals_s"].map(_as_text)) if "intervals_s" in pairs else pairs
        write_table(written, checked_output(path, day.sources))
    return pairs


def _as_text(intervals: tuple[tuple[float, float], ...]) -> str:
    return " ".join(f"[{least:.2f}, {most:.2f}]" for least, most in intervals)
