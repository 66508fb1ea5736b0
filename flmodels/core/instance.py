"""One day of traffic."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from flmodels.core import markup
from flmodels.core.errors import InputError
from flmodels.core.wording import count, examples


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """One day of traffic: validated, immutable, and the same whatever file it came from.

    Make one with `load`, `generate`, `from_frames` or `from_networkx`. Each table is returned as a copy. Times are in
    seconds. If the source had dates, they count from 1 January 1970, UTC.

    Attributes
    ----------
    name : str
        The name of the day.
    credit : str
        Where the data come from.
    notes : tuple of str
        What the loader changed or left out.
    sources : tuple of pathlib.Path
        The files that it was read from.
    flights : pandas.DataFrame
        A row for each flight, with its requested level `rfl`.
    levels : pandas.DataFrame or None
        The levels that each flight may take, or None if the instance does not list them.
    conflicts : pandas.DataFrame or None
        The pairs of flights in conflict, or None if the instance does not list them.
    trajectories : pandas.DataFrame or None
        The points of the flights' tracks, or None if the instance has none.
    tables : dict
        All tables of the instance, by name.

    Examples
    --------
    >>> import flmodels as fl
    >>> day = fl.load("wheel")
    >>> len(day.flights), len(day.conflicts)
    (6, 10)
    """

    name: str
    _tables: Mapping[str, pd.DataFrame]
    credit: str = ""
    notes: tuple[str, ...] = ()
    sources: tuple[Path, ...] = ()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        # Under copy-on-write, a shallow copy is free and protects the original.
        return {name: table.copy(deep=False) for name, table in self._tables.items()}

    @property
    def flights(self) -> pd.DataFrame:
        return self.tables["flights"]

    @property
    def levels(self) -> pd.DataFrame | None:
        return self.tables.get("levels")

    @property
    def conflicts(self) -> pd.DataFrame | None:
        return self.tables.get("conflicts")

    @property
    def trajectories(self) -> pd.DataFrame | None:
        return self.tables.get("trajectories")

    def __len__(self) -> int:
        return len(self._tables["flights"])

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self):,} flights; {', '.join(self._tables)}>"

    def _repr_html_(self) -> str:
        rows = [(name, f"{len(table):,}", ", ".join(table.columns)) for name, table in self._tables.items()]
        remarks = markup.bullets(filter(None, [*self.notes, self.credit]))
        title = f"{self.name}: {count(len(self), 'flight')}"
        return markup.panel(title, markup.table(("table", "rows", "columns"), rows, "<><"), remarks)


def refuse_flights(instance: Instance, names: pd.Series, cause: str) -> None:
    if len(names):
        others = f"; the same holds for {count(len(names) - 1, 'more flight')}"
        more = f"{others} ({examples(names.iloc[1:])})" if len(names) > 1 else ""
        raise InputError(f"{instance.name}: flight {names.iloc[0]!r} {cause}{more}")
