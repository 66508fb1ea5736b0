"""A table as it was found, which can say where each of its cells came from."""

import csv
import io
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from flmodels.core.errors import InputError
from flmodels.core.wording import count, examples
from flmodels.formats.text import read_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 50


@dataclass(frozen=True)
class Sheet:
    cells: pd.DataFrame  # indexed by line or row number
    source: str
    unit: str = "line"
    is_csv: bool = False
    delimiter: str = ","

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, source: str) -> "Sheet":
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"{source} must be a DataFrame, not {type(frame).__name__}")
        if frame.index.name is not None and frame.index.name not in frame.columns:
            frame = frame.reset_index()
        cells = frame.reset_index(drop=True).set_axis([_header(str(name)) for name in frame.columns], axis=1)
        return cls(cells, source, "row")

    def with_cells(self, cells: pd.DataFrame) -> "Sheet":
        return replace(self, cells=cells)

    def column(self, name: str) -> pd.Series:
        found = int((self.cells.columns == name).sum())
        if found == 0:
            raise InputError(f"{self.source}: no column {name!r}; it has {examples(self.cells.columns, 12) or 'none'}")
        if found > 1:
            raise InputError(f"{self.source}: there are {found} columns called {name!r}")
        return self.cells[name]

    def refuse(self, bad: Any, values: pd.Series, cause: str) -> None:
        """Raise for the first of `values` that is `bad`, with the value in place of any {} in `cause`."""
        rows = np.flatnonzero(np.asarray(bad, dtype=bool))
        if len(rows):
            value = values.iloc[rows[0]]
            shown = f"{value:.15g}" if isinstance(value, float) else repr(str(value)[:80])
            self.refuse_lines(values.index[rows], cause.replace("{}", shown))

    def refuse_lines(self, lines: pd.Index, cause: str) -> NoReturn:
        """Raise for the first of these lines, whose fault is `cause`."""
        more = f" (and {count(len(lines) - 1, f'more {self.unit}')})" if len(lines) > 1 else ""
        raise InputError(f"{self.source}, {self.unit} {lines[0]}: {cause}{more}")


def _header(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


def read_sheet(path: Path, known_columns: Collection[str], text: str | None = None) -> Sheet:
    """Read a delimited file. Its header is the early line that names the most of `known_columns`."""
    text = read_text(path) if text is None else text
    skipped, delimiter = _find_header(text, known_columns)
    stream = io.StringIO(text)
    for _ in range(skipped):
        stream.readline()
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, lines = [], []
    line = skipped
    try:
        header = [_header(cell) for cell in next(reader)]
        width = max((place + 1 for place, name in enumerate(header) if name), default=0)
        line += reader.line_num
        for row in reader:
            if "".join(row).strip():
                if len(row) < width or "".join(row[width:]).strip():
                    raise InputError(f"{path}, line {line + 1}: {count(len(row), 'field')}, but the header has {width}")
                # The garbage collector stops watching a tuple of strings, but never a list.
                rows.append(tuple(row[:width]))
                lines.append(line + 1)
            line = skipped + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{path}, line {line + 1}: the quotes do not match, or a field is too long ({error})"
        ) from None
    return Sheet(text_frame(rows, lines, header[:width]), str(path), is_csv=True, delimiter=delimiter)


def text_frame(rows: Sequence[Sequence[str]], lines: Sequence[int], columns: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(rows, index=pd.Index(lines, dtype=np.int64), columns=columns, dtype=object)


def _find_header(text: str, known_columns: Collection[str]) -> tuple[int, str]:
    most, best = 0, (0, ",")
    for number, line in enumerate(islice(io.StringIO(text[:1_000_000]), _HEADER_WITHIN_LINES)):
        for delimiter in _DELIMITERS:
            named = len({_header(cell.strip().strip('"')) for cell in line.split(delimiter)} & set(known_columns))
            if named > most:
                most, best = named, (number, delimiter)
    return best
