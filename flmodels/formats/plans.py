"""Read a plan."""

import os
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.plan import OPTIONAL_COLUMNS, Plan
from flmodels.core.result import Result
from flmodels.core.wording import examples
from flmodels.formats.assemble import warn_of
from flmodels.formats.cells import Column, convert
from flmodels.formats.schema import KEY, NAME, TABLES
from flmodels.formats.sheet import Sheet, read_sheet
from flmodels.formats.text import format_suffix

PlanSource: TypeAlias = Plan | pd.DataFrame | str | os.PathLike[str]

_COLUMNS = {"flight": KEY, "level": TABLES["levels"]["level"], "route": NAME, "delay_s": Column("number"), "via": NAME}


def load_plan(source: PlanSource, instance: Instance | None = None) -> Plan:
    """Read a plan from a file or a DataFrame. With an instance, a flight that it does not have is refused."""
    if isinstance(source, Plan):
        if instance is not None and (unknown := set(source.levels) - set(instance.flights["flight"])):
            raise InputError(f"the plan has unknown flights: {examples(sorted(unknown))}")
        return source
    if isinstance(source, Result):
        raise InputError("give the result's plan, result.plan, and not the result")
    if isinstance(source, str | os.PathLike):
        if format_suffix(Path(source)) == ".sol":
            raise InputError(f"{source}: a plan is a CSV file; read-solution makes one from a solver's solution")
        sheet = read_sheet(Path(os.path.expanduser(source)), _COLUMNS)
    else:
        sheet = Sheet.from_frame(source, "the plan")
    table = convert(sheet, _COLUMNS)
    if sheet.delimiter == ";" and "delay_s" in table:
        # Spreadsheets that save with semicolons write 1200 as 1.200.
        written = sheet.column("delay_s").str.strip()
        cause = "delay_s {} has a point that may mark decimals or thousands; write it without"
        sheet.refuse(written.str.fullmatch(r"[+-]?[1-9]\d{0,2}\.\d{3}"), written, cause)
    if ignored := [name for name in sheet.cells.columns if name and name not in _COLUMNS]:
        warn_of(sheet.source, [f"ignored {examples(ignored)}: a plan's columns are {', '.join(_COLUMNS)}"])
    flights = table["flight"]
    sheet.refuse(flights.duplicated(), flights, "flight {} is listed twice")
    if instance is not None:
        sheet.refuse(~flights.isin(instance.flights["flight"]), flights, "unknown flight {}")
    table = table.set_index("flight")
    extras = {name: table[column].dropna().to_dict() for column, name in OPTIONAL_COLUMNS.items() if column in table}
    return Plan(table["level"].to_dict(), **extras)
