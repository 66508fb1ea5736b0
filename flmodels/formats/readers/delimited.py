"""CSV, with any usual delimiter."""

import csv
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute, csv as arrow_csv

from flmodels.core.limits import Limit
from flmodels.formats.parsing.rows import HEADER_WITHIN_LINES, Batches, Row, header_rank, sheet_of
from flmodels.formats.parsing.text import Text
from flmodels.formats.sheet import Keep, Sheet, headers, raise_faults

_DELIMITERS = ",;\t|"
_BLOCK_CHARACTERS = 1 << 22


def read_delimited(text: Text, known: Collection[str], limit: Limit, keep: Keep | None = None) -> Sheet:
    limit.require(text.line_count - HEADER_WITHIN_LINES, text.file.label)
    skipped, delimiter, names = find_header(text, known)
    blank = Sheet(pd.DataFrame(), text.file.label, is_saved=True, delimiter=delimiter, notes=text.notes)
    if sheet := _read_plain(blank, text, skipped, names, known, keep):
        return sheet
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
        return sheet_of(blank, next(numbered, (0, []))[1], numbered, known, keep=keep)


def _read_plain(
    blank: Sheet, text: Text, skipped: int, names: list[str], known: Collection[str], keep: Keep | None
) -> Sheet | None:
    """The usual file, at Arrow's speed: each line is one whole row. For any other, Arrow would lose count of lines."""
    kept = [place for place, name in enumerate(names) if name in known]
    # Some programs end every line with a delimiter.
    spare = [len(names) - 1] if names and not names[-1] else []
    if not kept or not all(named := names[: len(names) - len(spare)]):
        return None
    titles = [str(place) for place in range(len(names))]
    options = (
        arrow_csv.ReadOptions(column_names=titles, use_threads=False),
        arrow_csv.ParseOptions(delimiter=blank.delimiter),
        arrow_csv.ConvertOptions(
            column_types=dict.fromkeys(titles, pa.large_string()),
            include_columns=[titles[place] for place in kept + spare],
        ),
    )
    batches, line = Batches(blank, named, kept, keep), skipped + 2
    with text.lines() as lines:
        header = next(islice(lines, skipped, None))
        if not _is_plain(header, blank.delimiter):
            return None
        while block := lines.read(_BLOCK_CHARACTERS) + lines.readline():
            block = block.removesuffix("\n") + "\n"
            if header in block or not _is_plain(block, blank.delimiter):
                return None
            # Arrow's own memory, since its threads may let go of it while Python is ending.
            copy = pa.BufferOutputStream()
            copy.write(block.encode())
            try:
                table = arrow_csv.read_csv(pa.BufferReader(copy.getvalue()), *options)
            except pa.ArrowInvalid:
                return None
            columns = [column.combine_chunks() for column in table.columns]
            if table.num_rows != block.count("\n") or (spare and columns.pop().unique().to_pylist() != [""]):
                return None
            batches.add(columns, line + np.arange(table.num_rows))
            line += table.num_rows
    return batches.sheet()


def _is_plain(block: str, delimiter: str) -> bool:
    """No row is blank, and any quotes are just around a field, where Arrow and Python read them alike."""
    field = rf'(?:"[^"\n]*"|[^"{delimiter}\n]*)'
    cells = pa.array([block], pa.large_string())
    if compute.match_substring_regex(cells, rf'(?m)^[{delimiter}" \t\xa0\x1a]*\n|\x{{feff}}')[0].as_py():
        return False
    return '"' not in block or compute.match_substring_regex(cells, rf"\A(?:{field}[{delimiter}\n])*\z")[0].as_py()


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
