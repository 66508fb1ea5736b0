"""Excel workbooks. A cell is read as the value that it shows, and no formula is ever run."""

import datetime
import re
import warnings
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from itertools import chain, islice
from typing import IO, Any

import pandas as pd

from flmodels.core.errors import InputError
from flmodels.core.limits import Limit
from flmodels.formats.files import File
from flmodels.formats.parsing.dates import clock_text
from flmodels.formats.parsing.rows import HEADER_WITHIN_LINES, Row, header_rank, sheet_of
from flmodels.formats.sheet import Sheet, headers

_LAST_ROW = 1_048_576
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell ref=\"([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})\"")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


class Workbook:
    def __init__(self, file: File, stream: IO[bytes], book: Any) -> None:
        self._file, self._stream, self._book = file, stream, book
        self.titles: list[str] = [page.title for page in book.worksheets]

    def header_rank(self, title: str, known: Collection[str]) -> tuple[bool, int]:
        early = islice(self._book[title].iter_rows(), HEADER_WITHIN_LINES)
        return max((header_rank([*map(_shown, row)], known) for row in early), default=(False, 0))

    def sheet(self, title: str, known: Collection[str], limit: Limit) -> Sheet:
        page = self._book[title]
        blank = Sheet(pd.DataFrame(), f"{self._file.label}, sheet {title!r}", "row", is_saved=True)
        merged, has_formulas = _scan(page)
        unset: dict[int, list[int]] = {}
        rows = _rows(page, merged, unset if has_formulas else None)
        early = list(islice(rows, HEADER_WITHIN_LINES)) or [(0, [])]
        top, header = max(early, key=lambda row: header_rank(row[1], known))
        body = ((number, [*row, *[""] * (len(header) - len(row))]) for number, row in chain(early[top:], rows))
        sheet = sheet_of(blank, header, body, known)
        limit.require(len(sheet.cells), sheet.source)
        read = {place for place, name in enumerate(headers(header, known)) if name in known}
        doubtful = {number: places for number in unset if number > top and (places := read & {*unset[number]})}
        if doubtful:
            self._report_uncomputed(sheet, title, doubtful)
        return sheet

    def _report_uncomputed(self, sheet: Sheet, title: str, doubtful: dict[int, set[int]]) -> None:
        """A program may save formulas without their results. They would pass for empty cells."""
        with closing(_load(self._stream, values=False)) as book:
            rows = enumerate(islice(book[title].iter_rows(), max(doubtful)), 1)
            lines = [n for n, row in rows if any(row[place].data_type == "f" for place in doubtful.get(n, ()))]
        cause = "a formula has no saved result; open the workbook in a spreadsheet, and save it again"
        sheet.report_lines(lines, [cause] * len(lines))


@contextmanager
def open_workbook(file: File) -> Iterator[Workbook]:
    with file.open_seekable() as stream, warnings.catch_warnings():
        # They are about styles and extensions, which play no part here.
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            with closing(_load(stream, values=True)) as book:
                if not book.worksheets:
                    raise InputError(f"{file.label}: the workbook has no sheet")
                yield Workbook(file, stream, book)
        except (InputError, MemoryError):
            raise
        except Exception as error:
            # openpyxl has no error of its own for a file that it cannot make sense of.
            raise InputError(f"{file.label}: the workbook is damaged ({type(error).__name__}: {error})") from None


def _load(stream: IO[bytes], *, values: bool) -> Any:
    import openpyxl

    book = openpyxl.load_workbook(stream, read_only=True, data_only=values, keep_links=False)
    # Some writers state a wrong size, at which the rows would be cut off.
    for page in book.worksheets:
        page.reset_dimensions()
    return book


def _scan(page: Any) -> tuple[dict[int, list[tuple[int, int]]], bool]:
    """What openpyxl does not tell while it streams: the merged cells, and whether there is any formula.

    For each row, a cell that is merged downward from it gives its place and its last row.
    """
    from openpyxl.utils import range_boundaries

    merged: dict[int, list[tuple[int, int]]] = {}
    has_formulas, tail = False, b""
    with page._get_source() as source:
        while chunk := source.read(1 << 22):
            has_formulas = has_formulas or bool(_FORMULA.search(tail + chunk))
            for area in _MERGED.findall(tail + chunk):
                left, top, _, bottom = range_boundaries(area.decode())
                merged.setdefault(top, []).append((left - 1, bottom))
            tail = chunk[-64:]
    return merged, has_formulas


def _rows(page: Any, merged: dict[int, list[tuple[int, int]]], unset: dict[int, list[int]] | None) -> Iterator[Row]:
    """`unset` is filled with the places in each row that are stored, but have no value."""
    carried: dict[int, tuple[int, str]] = {}
    for number, cells in enumerate(islice(page.iter_rows(), _LAST_ROW), 1):
        row = [_shown(cell) for cell in cells]
        if unset is not None:
            unset[number] = [place for place, cell in enumerate(cells) if cell.value is None and cell.data_type == "n"]
        for place, (bottom, text) in carried.items():
            if number <= bottom and any(row):
                row += [""] * (place + 1 - len(row))
                row[place] = text
        carried |= {place: (bottom, row[place]) for place, bottom in merged.get(number, ()) if place < len(row)}
        yield number, row


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        # Control characters are stored as _x000D_.
        return re.sub(r"_x(00[01][0-9A-Fa-f]|005[Ff])_", lambda code: chr(int(code[1], 16)), value)
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, datetime.timedelta):
        return clock_text(value.total_seconds())
    if type(value) is int or (isinstance(value, float) and value.is_integer() and abs(value) < 1e16):
        # The number 7 in the format 000 is the name 007.
        digits = cell.number_format if cell.has_style else ""
        return str(int(value)).zfill(len(digits) if set(digits) == {"0"} else 0)
    return str(value)
