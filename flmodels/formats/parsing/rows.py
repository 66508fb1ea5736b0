"""From rows of text to a sheet: find the header, and keep the cells of the known columns compactly."""

import re
from array import array
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import repeat
from operator import itemgetter

import numpy as np
import pandas as pd
import pyarrow as pa

from flmodels.core.arrays import Ints
from flmodels.core.wording import count
from flmodels.formats.sheet import Keep, Sheet, headers

HEADER_WITHIN_LINES = 50

_BATCH_ROWS = 50_000

Row = tuple[int, Sequence[str]]  # its number, and its cells


def header_rank(cells: Sequence[str], known: Collection[str]) -> tuple[bool, int]:
    """The early row that ranks highest is the header. A row with nothing but known names cannot be beaten."""
    names = [name for name in headers(cells, known) if name]
    named = len(set(names) & set(known))
    is_pure = named == len(names) > 1
    return is_pure, 0 if is_pure else named


def sheet_of(
    blank: Sheet,
    header: Sequence[str],
    rows: Iterable[Row],
    known: Collection[str],
    shape: str = "the header",
    keep: Keep | None = None,
) -> Sheet:
    """Fill in the cells of `blank`. An unknown column keeps only its name."""
    names = headers(header, known)
    width = max((place + 1 for place, name in enumerate(names) if name), default=0)
    kept = [place for place in range(width) if names[place] in known]
    # With two more, one column also gives a tuple. The garbage collector stops watching those, but never a list.
    pick = itemgetter(*kept, 0, 0)
    batches = Batches(blank, names[:width], kept, keep)
    batch: list[tuple[str, ...]] = []
    lines, ragged, sizes, longer = array("q"), array("q"), array("q"), array("q")
    is_uneven = False

    def store() -> None:
        columns = [pa.array([row[place] for row in batch], pa.large_string()) for place in range(len(kept))]
        batches.add(columns, np.array(lines))
        del batch[:], lines[:]

    for line, row in rows:
        # DOS tools end a file with Ctrl-Z, and files that were joined repeat their header.
        if not "".join(row).strip(" \t\n\xa0\x1a") or row == header:
            continue
        if len(row) != width and (len(row) < width or "".join(row[width:]).strip()):
            ragged.append(line)
            sizes.append(len(row))
            continue
        if len(row) > len(header) and blank.unit == "line" and re.search(r"(^|,)-?\d+,\d+,", blank.delimiter.join(row)):
            longer.append(line)
        is_uneven |= len(row) <= len(header)
        batch.append(pick(row))
        lines.append(line)
        if len(batch) == _BATCH_ROWS:
            store()
    store()
    blank.report_lines(ragged, (f"{count(size, 'field')}, but {shape} has {width}" for size in sizes))
    # A comma at the end of every row does no harm. On some rows only, it may be what a decimal comma pushed out.
    cause = "one field too many; put a number with a decimal comma in quotes, or remove the last comma"
    blank.report_lines(longer if is_uneven else [], repeat(cause))
    return replace(batches.sheet(), lost_rows=bool(ragged))


class Batches:
    """The rows of a table as they are read. `places` are those of the columns that are read, among `names`."""

    def __init__(self, blank: Sheet, names: Sequence[str], places: Sequence[int], keep: Keep | None) -> None:
        self._blank, self._names, self._places, self._keep = blank, names, places, keep
        self._columns: list[list[pa.Array]] = [[] for _ in places]
        self._lines = [np.zeros(0, np.int64)]

    def add(self, columns: Sequence[pa.Array], lines: Ints) -> None:
        if self._keep:
            is_kept = self._keep(self._sheet([[column] for column in columns], lines))
            columns, lines = [column.filter(is_kept) for column in columns], lines[is_kept]
        for parts, column in zip(self._columns, columns, strict=True):
            parts.append(column)
        self._lines.append(lines)

    def sheet(self) -> Sheet:
        return self._sheet(self._columns, np.concatenate(self._lines))

    def _sheet(self, columns: Sequence[list[pa.Array]], lines: Ints) -> Sheet:
        texts = (pd.array(pa.chunked_array(parts, pa.large_string()), "str") for parts in columns)
        read, unread = dict(zip(self._places, texts, strict=True)), np.zeros(len(lines), bool)
        cells = pd.DataFrame({place: read.get(place, unread) for place in range(len(self._names))}, lines, copy=False)
        return self._blank.with_cells(cells.set_axis(self._names, axis=1))
