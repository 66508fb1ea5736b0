"""Write a file whole or not at all."""

import gzip
import io
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from typing import BinaryIO, TextIO

from flmodels.core.errors import InputError
from flmodels.formats.files import format_suffix

_NOT_CSV = (".json", ".lp", ".mps", ".ods", ".parquet", ".py", ".toml", ".tsv", ".xls", ".xlsx", ".zip")

_PICTURES = (".png", ".svg", ".pdf")
_IF_OPEN = "if it is open in another program, such as Excel, close it there"


def checked_output(out: str | os.PathLike[str], inputs: Iterable[Path] = ()) -> Path:
    """Find out, before any long work, that `out` can be written and is none of the inputs."""
    path = Path(os.path.expanduser(out))
    with explained_failure(path):
        if path.is_dir():
            raise InputError(f"{path}: is a folder; give a file name")
        if path.exists():
            if any(source.exists() and path.samefile(source) for source in inputs):
                raise InputError(f"{path}: is an input of this command, and will not be overwritten")
            if not os.access(path, os.W_OK):
                raise InputError(f"{path}: cannot be written: Permission denied")
            if path.is_file():
                # On Windows this fails while a spreadsheet has the file open.
                os.close(os.open(path, os.O_WRONLY))
        if not _is_stream(path):
            _probe(path.resolve())
    return path


def table_output(out: str | os.PathLike[str]) -> Path:
    path = checked_output(out)
    if format_suffix(path) in _NOT_CSV:
        raise InputError(f"{path}: this output is CSV, so name it .csv")
    return path


def checked_folder(out: str | os.PathLike[str]) -> Path:
    """Find out that an instance can be saved there, and make nothing yet."""
    folder = Path(os.path.expanduser(out))
    with explained_failure(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file; an instance is saved as a folder")
        if not folder.exists() and format_suffix(folder) in (*_NOT_CSV, ".csv"):
            raise InputError(f"{folder}: names a file; an instance is saved as a folder")
        _probe(next(place for place in (folder.resolve(), *folder.resolve().parents) if place.exists()) / "table")
    return folder


def _probe(path: Path) -> None:
    probe = scratch_beside(path)
    probe.touch()
    probe.unlink()


def output_folder(out: str | os.PathLike[str], names: Sequence[str], inputs: Sequence[Path] = ()) -> Path:
    """Make the folder, and find out that these files can be written in it."""
    folder = Path(os.path.expanduser(out))
    with explained_failure(folder):
        if not folder.is_dir() and (folder.exists() or folder.suffix.lower() in {Path(name).suffix for name in names}):
            raise InputError(f"{folder}: names a file; give a folder, for {names[0]} and the related files")
        folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        checked_output(folder / name, inputs)
    return folder


def scratch_beside(path: Path) -> Path:
    """A free name on the same file system, so that a rename is atomic."""
    return path.with_name(f".flmodels-{uuid.uuid4().hex}.tmp")


def _is_stream(path: Path) -> bool:
    """A pipe or a device must be written to, never replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def explained_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        if isinstance(error, PermissionError) and os.path.isfile(path):
            cause = f"{cause}; {_IF_OPEN}"
        raise InputError(f"{path}: cannot be written: {cause}") from None


@contextmanager
def whole_binary_file(path: Path) -> Iterator[BinaryIO]:
    """A stream that takes the place of `path` only once it is complete."""
    with explained_failure(path), ExitStack() as cleanup:
        target = path
        if not _is_stream(path):
            target = scratch_beside(path.resolve())
            cleanup.callback(target.unlink, missing_ok=True)
        with target.open("wb") as stream:
            yield stream
        if target != path:
            # A full disk may show only now, and a power cut must not leave an empty file under the name.
            with target.open("rb+") as written:
                os.fsync(written.fileno())
            if path.exists():
                shutil.copymode(path, target)
            try:
                target.replace(path.resolve())
            except PermissionError:
                # It was opened during the work, whose result must not be lost.
                target.rename(spare := _free_name(path.resolve()))
                raise InputError(f"{path}: cannot be replaced, so it was saved as {spare.name}; {_IF_OPEN}") from None


def _free_name(path: Path) -> Path:
    """plan_2.csv for plan.csv, and plan_2.csv.gz for plan.csv.gz."""
    stem, dot, endings = path.name.partition(".")
    return next(free for n in count(2) if not os.path.lexists(free := path.with_name(f"{stem}_{n}{dot}{endings}")))


@contextmanager
def whole_file(path: Path) -> Iterator[TextIO]:
    """The same for text. A name in .gz is gzipped."""
    with whole_binary_file(path) as raw:
        binary = gzip.GzipFile("", "wb", 6, raw, mtime=0) if path.suffix.lower() == ".gz" else raw
        with io.TextIOWrapper(binary, encoding="utf-8", newline="") as stream:
            yield stream


def files_among(*given: object) -> list[Path]:
    """Those of a command's inputs that are files, and so must not be written over."""
    return [Path(source).expanduser() for source in given if isinstance(source, str | os.PathLike)]


def picture_output(out: str | os.PathLike[str]) -> Path:
    if (path := checked_output(out)).suffix.lower() not in _PICTURES:
        raise InputError(f"{path}: the name must end in one of {', '.join(_PICTURES)}")
    return path


def dec_beside(path: Path) -> Path:
    """The .dec file that goes with a model's file."""
    return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).with_suffix(".dec")
