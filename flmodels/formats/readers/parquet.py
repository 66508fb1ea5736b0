"""Parquet files."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from flmodels.core.arrays import Ints
from flmodels.core.errors import InputError
from flmodels.core.limits import UNPACKED_BYTES, Limit
from flmodels.formats.files import File
from flmodels.formats.sheet import Keep, Sheet, headers

_BATCH_ROWS = 16_384


def read_parquet(file: File, known: Collection[str], limit: Limit, keep: Keep | None = None) -> Sheet:
    with _opened(file) as stored:
        about = stored.metadata
        limit.require(about.num_rows, file.label)
        groups = (about.row_group(group) for group in range(about.num_row_groups))
        UNPACKED_BYTES.require(sum(group.total_byte_size for group in groups), file.label)
        titles = _titles(stored)
        names = headers(titles, known)
        read = [title for title, name in zip(titles, names, strict=True) if name in known]

        def sheet(table: pa.Table, rows: Ints) -> Sheet:
            unread = np.zeros(table.num_rows, bool)
            columns = [_series(table[title]) if title in table.column_names else unread for title in titles]
            cells = pd.DataFrame(dict(enumerate(columns)), copy=False).set_axis(names, axis=1)
            return Sheet(cells.set_axis(rows[: len(cells)]), file.label, "row")

        tables, numbers, done = [stored.schema_arrow.empty_table().select(read)], [np.zeros(0, np.int64)], 0
        for table in _batches(stored, read, file.label):
            rows, done = done + 1 + np.arange(table.num_rows), done + table.num_rows
            is_kept = keep(sheet(table, rows)) if keep else None
            tables.append(table if is_kept is None else table.filter(is_kept))
            numbers.append(rows if is_kept is None else rows[is_kept])
        return sheet(pa.concat_tables(tables[1:] or tables), np.concatenate(numbers))


def parquet_header(file: File, known: Collection[str]) -> list[str]:
    with _opened(file) as stored:
        return headers(_titles(stored), known)


@contextmanager
def _opened(file: File) -> Iterator[Any]:
    from pyarrow.parquet import ParquetFile

    with file.open_seekable() as stream:
        try:
            yield ParquetFile(stream)
        except InputError:
            raise
        except (pa.ArrowException, OSError, ValueError, KeyError, OverflowError) as error:
            raise InputError(f"{file.label}: cannot be read as Parquet: {error}") from None


def _titles(stored: Any) -> list[str]:
    return [title for title in stored.schema_arrow.names if not title.startswith("__index_level_")]


def _batches(stored: Any, titles: list[str], label: str) -> Iterator[pa.Table]:
    """The stated size is that of the encoded values, which can be far less than what they stand for."""
    size = 0
    for batch in stored.iter_batches(_BATCH_ROWS, columns=titles):
        size += batch.nbytes
        UNPACKED_BYTES.require(size, label)
        batch.validate(full=True)
        yield pa.Table.from_batches([batch])


def _series(column: pa.ChunkedArray) -> pd.Series:
    kind = column.type
    if pa.types.is_timestamp(kind) or pa.types.is_duration(kind) or pa.types.is_float64(kind):
        return column.to_pandas()
    # As text, a long id keeps its digits, and a float32 of 0.1 is not 0.10000000149.
    return pd.Series(pd.array(column.cast(pa.large_string()), "str"))
