"""One table from one file, be it CSV, Parquet or a workbook."""

import os
from collections.abc import Collection, Mapping
from dataclasses import replace

import pandas as pd

from flmodels.core.errors import InputError
from flmodels.core.limits import ROWS, Limit
from flmodels.core.wording import examples
from flmodels.formats.files import File
from flmodels.formats.parsing.cells import read_columns
from flmodels.formats.parsing.text import survey
from flmodels.formats.readers.delimited import read_delimited
from flmodels.formats.readers.parquet import read_parquet
from flmodels.formats.readers.workbook import Workbook, open_workbook
from flmodels.formats.schema import Column
from flmodels.formats.sheet import Keep, Sheet, raise_faults


def read_sheet(file: File, known: Collection[str], limit: Limit = ROWS, keep: Keep | None = None) -> Sheet:
    """Only the columns in `known` are read. The others keep their names, and nothing else."""
    if file.kind == "parquet":
        return read_parquet(file, known, limit, keep)
    if file.kind == "workbook":
        with open_workbook(file) as book:
            return only_table(book, file, known, limit).only(keep)
    return read_delimited(survey(file), known, limit, keep)


def given_sheet(
    source: pd.DataFrame | str | os.PathLike[str], what: str, known: Collection[str], limit: Limit
) -> Sheet:
    if isinstance(source, str | os.PathLike):
        return read_sheet(File.at(source), known, limit)
    return Sheet.from_frame(source, what, known)


def read_by_flight(
    sheet: Sheet, columns: Mapping[str, Column], known: pd.Series | None
) -> tuple[pd.DataFrame, list[str]]:
    """For a table with one row for each of some flights. Also gives the columns that were ignored."""
    table = read_columns(sheet, columns)
    if "flight" in table:
        flights = table["flight"].dropna()
        sheet.report(flights.duplicated(), flights, "flight {} is listed twice")
        if known is not None:
            sheet.report(~flights.isin(known), flights, "unknown flight {}")
    raise_faults([sheet])
    return table, [name for name in sheet.cells.columns if name and name not in columns]


def only_table(book: Workbook, file: File, known: Collection[str], limit: Limit) -> Sheet:
    """The sheet whose header fits, whatever it is called."""
    fitting = [title for title in book.titles if book.header_rank(title, known) > (False, 1)] or book.titles[:1]
    if len(fitting) > 1:
        raise InputError(f"{file.label}: any of the sheets {examples(fitting)} could be the table; keep one")
    sheet = book.sheet(fitting[0], known, limit)
    others = [title for title in book.titles if title not in fitting]
    return replace(sheet, notes=(f"read the sheet {fitting[0]!r}, and not {examples(others)}",) if others else ())
