"""Write tables, plans and instance folders."""

import csv
import filecmp
import json
import os
import shutil
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api.types import is_float_dtype, is_string_dtype

from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.formats.files import format_suffix
from flmodels.formats.output import (
    checked_folder,
    checked_output,
    explained_failure,
    files_among,
    scratch_beside,
    table_output,
    whole_file,
)
from flmodels.formats.parsing.cells import FORMULA_START
from flmodels.formats.readers.folder import ABOUT, instance_files, refuse_as_table
from flmodels.formats.schema import FORMAT_VERSION


def save(item: Instance | Plan, out: str | os.PathLike[str], *, force: bool = False) -> Path:
    """Write an instance as a folder, or a plan as a CSV file.

    Parameters
    ----------
    item : Instance or Plan
        What to write.
    out : path
        The folder or the file. Other files in the folder are kept.
    force : bool, default False
        Whether to replace an instance that is already in the output folder.

    Returns
    -------
    pathlib.Path
        The folder or file that was written.

    Raises
    ------
    InputError
        If `out` cannot be written, or holds another instance and `force` is not set.

    Examples
    --------
    >>> import flmodels as fl
    >>> fl.save(fl.load("wheel"), "my-wheel").name
    'my-wheel'
    """
    if isinstance(item, Plan):
        return write_table(item.to_frame(), table_output(out))
    if not isinstance(item, Instance):
        raise InputError(f"only an Instance or a Plan can be saved, not {type(item).__name__}")
    folder = checked_folder(out)
    with explained_failure(folder):
        folder.resolve().parent.mkdir(parents=True, exist_ok=True)
        scratch = scratch_beside(folder / ABOUT if folder.exists() else folder.resolve())
        scratch.mkdir()
        try:
            _write_instance(item, scratch)
            if folder.exists():
                _move_into(folder, scratch, force)
            else:
                scratch.rename(folder)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    return folder


def write_table(table: pd.DataFrame, path: Path) -> Path:
    table, may_be_split = table.copy(deep=False), False
    for name, column in table.items():
        if is_string_dtype(column.dropna()):
            column = column.astype("str")
            table[name] = column.mask(column.str.match(rf"\s*{FORMULA_START}"), "'" + column)
            # Where a spreadsheet splits at semicolons or tabs, what follows one would begin a cell.
            may_be_split |= bool(column.str.contains(r"[;\t]\s*[=+\-@]|\r").any())
        elif is_float_dtype(column) and (column.dropna() % 1 == 0).all():
            table[name] = column.astype("Int64")
    with whole_file(path) as stream:
        quoting = csv.QUOTE_NONNUMERIC if may_be_split else csv.QUOTE_MINIMAL
        table.to_csv(stream, index=False, lineterminator="\n", quoting=quoting)
    return path


def _write_instance(instance: Instance, folder: Path) -> None:
    for name, table in instance.tables.items():
        write_table(table, folder / f"{name}.csv")
    with whole_file(folder / ABOUT) as stream:
        stream.write(f"format_version = {FORMAT_VERSION}\n")
        for key, text in (("name", instance.name), ("credit", instance.credit)):
            # A JSON string is a TOML string, but for the delete character.
            quoted = json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
            stream.write(f"{key} = {quoted}\n")


def _move_into(folder: Path, scratch: Path, force: bool) -> None:
    old, new = instance_files(folder), instance_files(scratch)
    if len(old) == len(new) and all(
        a.name == b.name and filecmp.cmp(a, b, False) for a, b in zip(old, new, strict=True)
    ):
        return
    if old and not force:
        raise InputError(f"{folder}: already holds another instance; choose a new folder, or give --force")
    if books := [path.name for path in old if format_suffix(path) == ".xlsx"]:
        raise InputError(f"{folder}: its workbook {books[0]} would have to be deleted; choose a new folder")
    # An old table that stayed would be read as part of the new instance.
    (scratch / "old").mkdir()
    moves = [(path, scratch / "old" / path.name) for path in old] + [(path, folder / path.name) for path in new]
    try:
        for source, target in moves:
            source.rename(target)
    except BaseException:
        for source, target in reversed(moves):
            if os.path.lexists(target) and not os.path.lexists(source):
                target.rename(source)
        raise


def check_plan_output(path: Path, source: Any, instance: Instance, *inputs: object) -> None:
    """A plan may replace none of the files that it is made from, and may not become a table of its instance."""
    checked_output(path, [*instance.sources, *files_among(*inputs)])
    refuse_as_table(path, source)
