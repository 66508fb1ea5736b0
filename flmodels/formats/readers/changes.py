"""Read what has happened to a day since it was planned."""

import os
from typing import TypeAlias

import pandas as pd
from pandas.api.types import is_timedelta64_dtype

from flmodels.airspace.schedule import DAY_S
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.limits import FLIGHTS
from flmodels.core.wording import examples, warn_of
from flmodels.formats.schema import FLAG, KEY, Column
from flmodels.formats.tables import given_sheet, read_by_flight

ChangeSource: TypeAlias = pd.DataFrame | str | os.PathLike[str]

_COLUMNS = {
    "flight": KEY,
    **dict.fromkeys(("cancelled", "canceled"), FLAG),
    "delay_min": Column("number", least=-1_440, most=1_440),
    "delay_s": Column("number", least=-DAY_S, most=DAY_S),
}


def load_changes(source: ChangeSource, instance: Instance) -> tuple[list[str], dict[str, float]]:
    """The cancelled flights, and the delays of others in seconds."""
    sheet = given_sheet(source, "the changes", _COLUMNS, FLIGHTS)
    if "delay_min" in sheet.cells and is_timedelta64_dtype(sheet.column("delay_min")):
        sheet = sheet.with_cells(sheet.cells.assign(delay_min=sheet.cells["delay_min"] / pd.Timedelta(minutes=1)))
    table, ignored = read_by_flight(sheet, _COLUMNS, instance.flights["flight"])
    for stem, proper in (("delay", "delay_min or delay_s"), ("cancel", "cancelled")):
        if (odd := [name for name in ignored if stem in name]) and not any(stem in name for name in table):
            raise InputError(f"{sheet.source}: the column {odd[0]!r} is not read; call it {proper}")
    if len(table.columns) == 1:
        raise InputError(f"{sheet.source}: needs a column cancelled, delay_min or delay_s")
    for twins in (("cancelled", "canceled"), ("delay_min", "delay_s")):
        if set(twins) <= set(table):
            raise InputError(f"{sheet.source}: has both {' and '.join(twins)}; keep one")
    warn_of(sheet.source, [*sheet.notes, *[f"ignored {examples(ignored)}"] * bool(ignored)])
    table = table.set_index("flight").reindex(columns=list(_COLUMNS)[1:]).fillna(0)
    cancelled, delays = table["cancelled"] + table["canceled"] > 0, 60 * table["delay_min"] + table["delay_s"]
    return table.index[cancelled].tolist(), delays[~cancelled & (delays != 0)].to_dict()
