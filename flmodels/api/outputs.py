"""Check where a command is to write, before its work begins."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from flmodels.airspace.selection import Wanted
from flmodels.core.instance import Instance
from flmodels.formats.loader import Source, read_instance
from flmodels.formats.output import checked_folder, checked_output, files_among
from flmodels.formats.readers.folder import instance_files
from flmodels.formats.writers import save


def instance_output(out: str | os.PathLike[str], inputs: Sequence[Path]) -> None:
    """Saving an instance replaces the one in its folder, which must then not be an input."""
    if (folder := checked_folder(out)).is_dir():
        for path in instance_files(folder):
            checked_output(path, inputs)


def load_for_saving(
    source: Source,
    out: str | os.PathLike[str] | None,
    colours: int | None = None,
    *inputs: object,
    wanted: Wanted | None = None,
) -> Instance:
    """Load an instance, from which another is to be made and saved in `out`."""
    if out is not None:
        checked_folder(out)
    day = read_instance(source, colours, wanted)
    if out is not None:
        instance_output(out, [*day.sources, *files_among(*inputs)])
    return day


def saved(day: Instance, out: str | os.PathLike[str] | None, force: bool, *notes: str) -> Instance:
    """Save it if that was asked for. Returns it, with these notes before its own."""
    if out is not None:
        save(day, out, force=force)
    return replace(day, notes=tuple(dict.fromkeys((*notes, *day.notes))))
