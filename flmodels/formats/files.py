"""A file on disk or in a zip archive, as bytes. Compression and the limits on size are settled here."""

import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path, PurePath, PurePosixPath
from typing import IO, Literal

from flmodels.core.errors import InputError
from flmodels.core.limits import FILE_BYTES, UNPACKED_BYTES

_CHUNK_BYTES = 1 << 22
_DAMAGE = (gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)
_UNPACK = "unpack it, or pack it with gzip or zip"
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as .xlsx without a password",
    b"\xfd7zXZ": f"packed with xz; {_UNPACK}",
    b"BZh91AY": f"packed with bzip2; {_UNPACK}",
    b"\x28\xb5\x2f\xfd": f"packed with zstd; {_UNPACK}",
    b"7z\xbc\xaf": f"a 7z archive; {_UNPACK}",
    b"%PDF-": "a PDF; save its table as CSV",
}

Kind = Literal["text", "parquet", "workbook", "archive"]


@dataclass(frozen=True)
class File:
    place: PurePath  # on disk, or within its archive
    label: str  # for messages
    open_packed: Callable[[], IO[bytes]]

    @classmethod
    def at(cls, path: str | os.PathLike[str]) -> "File":
        path = Path(os.path.expanduser(path))
        file = cls(path, str(path), lambda: path.open("rb"))
        if os.path.exists(path) and (path.is_fifo() or path.is_char_device()):
            # It can be read only once.
            with file._explained(), path.open("rb") as stream:
                return cls(path, str(path), partial(io.BytesIO, b"".join(file._counted(stream))))
        return file

    @property
    def name(self) -> str:
        """In lower case, and without any .gz."""
        return self.place.name.lower().removesuffix(".gz")

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with self._explained(), ExitStack() as closing:
            stream = closing.enter_context(self.open_packed())
            if isinstance(stream, io.BufferedReader):
                FILE_BYTES.require(os.fstat(stream.fileno()).st_size, self.label)
            is_packed = stream.read(2) == b"\x1f\x8b"
            stream.seek(0)
            yield closing.enter_context(gzip.GzipFile(fileobj=stream)) if is_packed else stream  # type: ignore[arg-type]

    def chunks(self) -> Iterator[bytes]:
        with self.open() as stream:
            yield from self._counted(stream)

    def start(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    @contextmanager
    def open_seekable(self) -> Iterator[IO[bytes]]:
        """For a format that is read from its end."""
        with self.open() as stream:
            if isinstance(stream, io.BufferedReader | io.BytesIO):
                yield stream
                return
            size = sum(map(len, self._counted(stream)))
            stream.seek(0)
            yield io.BytesIO(stream.read(size))

    @cached_property
    def kind(self) -> Kind:
        """By content, whatever the file is called."""
        start = self.start(512)
        for mark, what in _NOT_READ.items():
            if start.startswith(mark):
                raise InputError(f"{self.label}: this is {what}")
        if start[257:263] in (b"ustar\0", b"ustar "):
            raise InputError(f"{self.label}: this is a tar archive; {_UNPACK}")
        if start.startswith(b"PAR1") and not start[4:5].isalnum():
            return "parquet"
        if not start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return "text"
        with self.members() as members:
            names = {member.place.as_posix() for member in members}
        if "xl/workbook.bin" in names or {"mimetype", "content.xml"} <= names:
            raise InputError(f"{self.label}: this is an .xlsb or OpenDocument file; save it as .xlsx or as CSV")
        return "workbook" if "xl/workbook.xml" in names else "archive"

    @contextmanager
    def members(self) -> Iterator[list["File"]]:
        """The files of a zip archive. None is ever written to disk, and none gives more than its stated size."""
        with self.open_seekable() as stream:
            try:
                archive = zipfile.ZipFile(stream)
            except (NotImplementedError, ValueError) as error:
                raise zipfile.BadZipFile(str(error)) from None
            with archive:
                entries = [entry for entry in archive.infolist() if not entry.filename.endswith(("/", "\\"))]
                UNPACKED_BYTES.require(sum(entry.file_size for entry in entries), self.label)
                yield [self._member(archive, entry) for entry in entries]

    def _member(self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> "File":
        place = PurePosixPath(entry.filename.replace("\\", "/"))

        def open_member() -> IO[bytes]:
            if entry.flag_bits & 1:
                raise InputError(f"{self.label}: it has a password; unpack it first")
            # Python unpacks the other methods with no bound on the memory.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{self.label}: it is compressed by a method other than Deflate; unpack it first")
            try:
                return archive.open(entry)
            except (NotImplementedError, ValueError) as error:
                raise zipfile.BadZipFile(str(error)) from None

        return File(place, f"{self.label}/{place}", open_member)

    def _counted(self, stream: IO[bytes]) -> Iterator[bytes]:
        size = 0
        while chunk := stream.read(_CHUNK_BYTES):
            size += len(chunk)
            UNPACKED_BYTES.require(size, self.label)
            yield chunk

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            raise InputError(f"{self.label}: the packed file is damaged or truncated ({error})") from None
        except OSError as error:
            raise InputError(f"{self.label}: cannot be read: {error.strerror or error}") from None


def files_in(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None


def format_suffix(path: PurePath) -> str:
    """The suffix that names the format, such as ".so6" for "day.SO6.gz"."""
    return PurePath(path.name.lower().removesuffix(".gz")).suffix
