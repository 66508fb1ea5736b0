"""CSV, with any usual delimiter."""

import csv
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice

import pandas as pd

from flmodels.core.limits import Limit
from flmodels.formats.rows import HEADER_WITHIN_LINES, Row, header_rank, sheet_of
from flmodels.formats.sheet import Sheet, headers, raise_faults
from flmodels.formats.text import Text

_DELIMITERS = ",;\t|"


def read_delimited(text: Text, known: Collection[str], limit: Limit) -> Sheet:
    limit.require(text.line_count - HEADER_WITHIN_LINES, text.file.label)
    skipped, delimiter, _ = find_header(text, known)
    blank = Sheet(pd.DataFrame(), text.file.label, is_saved=True, delimiter=delimiter, notes=text.notes)
    with text.lines() as lines:
        reader = csv.reader(islice(lines, skipped, None), delimiter=delimiter, skipinitialspace=True, strict=True)

        def rows() -> Iterator[Row]:
            line = skipped + 1
            try:
                for row in reader:
                    yield line, row
                    line = skipped + reader.line_num + 1
            except csv.Error as error:
                blank.report_lines([line], [f"the quotes do not match, or a field is too long ({error})"])
                raise_faults([blank])

        numbered = rows()
        return sheet_of(blank, next(numbered, (0, []))[1], numbered, known)


def find_header(text: Text, known: Collection[str]) -> tuple[int, str, list[str]]:
    """How many lines stand above it, its delimiter, and its names."""
    early = text.start.split("\n", HEADER_WITHIN_LINES)[:HEADER_WITHIN_LINES]
    readings = [(0, ",", list[str]())]
    for number, line in enumerate(early):
        for delimiter in _DELIMITERS:
            with suppress(csv.Error):
                readings.append((number, delimiter, next(csv.reader([line], delimiter=delimiter), [])))
    number, delimiter, cells = max(readings, key=lambda reading: header_rank(reading[2], known))
    return number, delimiter, headers(cells, known)
