"""Read a plan."""

import os
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.limits import FLIGHTS
from flmodels.core.plan import OPTIONAL_COLUMNS, Plan
from flmodels.core.result import Result
from flmodels.core.wording import examples, warn_of
from flmodels.formats.files import format_suffix
from flmodels.formats.parsing.cells import low_feet_as_levels
from flmodels.formats.schema import KEY, NAME, TABLES, Column
from flmodels.formats.tables import given_sheet, read_by_flight

PlanSource: TypeAlias = Plan | pd.DataFrame | str | os.PathLike[str]

_COLUMNS = {"flight": KEY, "level": TABLES["levels"]["level"], "route": NAME, "delay_s": Column("number"), "via": NAME}


def read_plan(source: PlanSource, instance: Instance | None, *, strays: bool = False) -> Plan:
    """With `strays`, it may have flights that the instance does not."""
    known = None if strays or instance is None else instance.flights["flight"]
    if isinstance(source, Plan):
        if known is not None and (unknown := set(source.levels) - set(known.tolist())):
            raise InputError(f"the plan has unknown flights: {examples(sorted(unknown))}")
        return source
    if isinstance(source, Result):
        raise InputError("give the result's plan, result.plan, and not the result")
    if isinstance(source, str | os.PathLike) and format_suffix(Path(source)) == ".sol":
        raise InputError(f"{source}: a plan is a CSV file; read-solution makes one from a solver's solution")
    sheet = given_sheet(source, "the plan", _COLUMNS, FLIGHTS)
    table, ignored = read_by_flight(sheet, _COLUMNS, known)
    if instance is not None:
        table["level"] = low_feet_as_levels(table["level"], instance.levels)
    unread = f"ignored {examples(ignored)}: a plan's columns are {', '.join(_COLUMNS)}"
    warn_of(sheet.source, [*sheet.notes, *[unread] * bool(ignored)])
    table = table.set_index("flight")
    extras = {name: table[column].dropna().to_dict() for column, name in OPTIONAL_COLUMNS.items() if column in table}
    return Plan(table["level"].to_dict(), **extras)
