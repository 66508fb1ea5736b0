"""From a file to text. The encoding is settled here, for every reader."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from flmodels.core.errors import InputError
from flmodels.core.limits import ROWS
from flmodels.core.reading import reading
from flmodels.formats.files import File

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WITHOUT_MARK = (
    (rb"([^\0]\0{3}){3}", "utf-32-le"),
    (rb"(\0{3}[^\0]){3}", "utf-32-be"),
    (rb"([^\0]\0){4}", "utf-16-le"),
    (rb"(\0[^\0]){4}", "utf-16-be"),
)
_WESTERN = "cp1252"
# What other code pages look like when they are read as the Western one.
_FOREIGN = re.compile(
    r"[^\0-\x7fÀ-ÿœ°§«»·…–—‘’“”€£¥©®µ²³½±ºª\xa0]|[À-ÿ]{3}|[ÂÃ][^\0-\x7fÀ-ÿ]"
    r"|[A-Za-zÀ-ÿ][°§«»·…‘“”€£¥©®µ²³½±ºª×÷]+[A-Za-zÀ-ÿ]|[£¥³][A-Za-zÀ-ÿ]|[a-z][À-Þ]|(?<![A-Za-z])[À-ÿ]{2}(?![A-Za-z])"
)
_START_CHARACTERS = 1_000_000


@dataclass(frozen=True)
class Text:
    """A file that has been read through once, with no memory spent on it, and is known to be text."""

    file: File
    encoding: str
    line_count: int
    start: str
    has_long_line: bool
    notes: tuple[str, ...]

    @contextmanager
    def lines(self) -> Iterator[io.TextIOWrapper]:
        """With every kind of line ending as a newline."""
        if self.has_long_line:
            raise InputError(f"{self.file.label}: it has a line of over a million characters, so it is not a table")
        with self.file.open() as stream:
            yield io.TextIOWrapper(stream, self.encoding)


def survey(file: File) -> Text:
    if file.kind != "text":
        raise InputError(f"{file.label}: this is {file.kind if file.kind == 'parquet' else 'a zip file'}, not text")
    start = file.start(16)
    marked = [name for mark, name in _MARKS if start.startswith(mark)]
    marked += [name for pattern, name in _WITHOUT_MARK if re.match(pattern, start)]
    given = reading().encoding
    # Hardly any other text is valid UTF-8. So one flag serves a user's own files, and a plan that we wrote.
    tries = [(marked[0], False)] if marked else [("utf-8", False), (given or _WESTERN, given is None)]
    for encoding, is_guess in tries:
        found = _decoded(file, encoding, is_guess)
        if isinstance(found, Text):
            return found
    if marked or given:
        raise InputError(f"{file.label}, line {found}: this is not {encoding} text; save the file as UTF-8")
    raise InputError(
        f"{file.label}, line {found}: the text is not UTF-8, and does not look like Western European text;"
        " give its encoding, such as --encoding cp1250, mac_roman or shift_jis"
    )


def _decoded(file: File, encoding: str, is_guess: bool) -> Text | int:
    """Or else the first line that is not in this encoding."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    lines, start, is_blank, has_long_line, notes = 1, "", True, False, list[str]()
    try:
        for chunk in file.chunks():
            part = decoder.decode(chunk)
            if "\0" in part:
                raise InputError(f"{file.label}: contains binary data, not text")
            if is_guess and not part.isascii():
                if odd := _FOREIGN.search(part):
                    return lines + part.count("\n", 0, odd.start())
                word = re.findall(r"\w{0,30}[^\0-\x7f]\w{0,30}", part)[0]
                notes = notes or [
                    f"read {file.place.name} as Windows-1252, which gives {word!r}; if that is wrong, give --encoding"
                ]
            has_long_line |= len(part) > _START_CHARACTERS and "\n" not in part
            lines += part.count("\n")
            ROWS.require(lines, file.label)
            start = start or part[:_START_CHARACTERS]
            is_blank = is_blank and (not part or part.isspace())
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return lines + error.object.count(b"\n", 0, error.start)
    except UnicodeError:
        return lines
    if is_blank:
        raise InputError(f"{file.label}: the file is empty")
    return Text(file, encoding, lines, start, has_long_line, tuple(notes))


def read_text(source: Path | File) -> str:
    """The whole of a small file."""
    text = survey(source if isinstance(source, File) else File.at(source))
    with text.file.open() as stream:
        # DOS tools end a file with Ctrl-Z.
        return io.TextIOWrapper(stream, text.encoding).read().rstrip("\x1a")
