"""From a file to text: compression and encoding are settled here, for every reader."""

import codecs
import gzip
import zlib
from pathlib import Path

from flmodels.core.errors import InputError

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {b"PK\x03\x04": "a zip archive or a workbook", b"PAR1": "Parquet", b"\xd0\xcf\x11\xe0": "a workbook"}


def read_text(path: Path) -> str:
    """The file's text, with every kind of line ending as a newline."""
    try:
        raw = path.read_bytes()
        if raw.startswith(b"\x1f\x8b"):
            raw = gzip.decompress(raw)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip file is damaged or cut short ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    for start, kind in _NOT_TEXT.items():
        if raw.startswith(start):
            raise InputError(f"{path}: this is {kind}; save its tables as CSV")

    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    advice = "save the file as UTF-8 text"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: byte {raw[error.start]:#04x} is not Unicode; {advice}") from None
    # DOS tools end a file with Ctrl-Z.
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path}: holds binary data, or UTF-16 with no byte-order mark; {advice}")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty")
    return text


def format_suffix(path: Path) -> str:
    """The suffix that names the format, such as ".so6" for "day.SO6.gz"."""
    return Path(path.name.lower().removesuffix(".gz")).suffix
