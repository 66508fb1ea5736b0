"""Write tables, plans and instance folders."""

import filecmp
import json
import os
import shutil
from pathlib import Path

import pandas as pd
from pandas.api.types import is_float_dtype, is_string_dtype

from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.formats.cells import FORMULA_START
from flmodels.formats.folder import ABOUT, instance_files
from flmodels.formats.output import explained_failure, scratch_beside, table_output, whole_file
from flmodels.formats.schema import FORMAT_VERSION


def save(item: Instance | Plan, out: str | os.PathLike[str], *, force: bool = False) -> Path:
    """Write an instance as a folder, or a plan as a CSV file.

    A different instance that is already in the folder is replaced only with `force`. Other files stay.
    """
    if isinstance(item, Plan):
        return write_table(item.to_frame(), table_output(out))
    if not isinstance(item, Instance):
        raise InputError(f"can save an Instance or a Plan, not {type(item).__name__}")
    folder = Path(os.path.expanduser(out))
    with explained_failure(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file; an instance is saved as a folder")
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
    table = table.copy(deep=False)
    for name, column in table.items():
        if is_string_dtype(column):
            table[name] = column.mask(column.str.match(FORMULA_START, na=False), "'" + column)
        elif is_float_dtype(column) and (column.dropna() % 1 == 0).all():
            table[name] = column.astype("Int64")
    with whole_file(path) as stream:
        table.to_csv(stream, index=False, lineterminator="\n")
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
    # An old table that stayed would be read as part of the new instance.
    for path in old:
        path.unlink()
    for path in new:
        path.rename(folder / path.name)
