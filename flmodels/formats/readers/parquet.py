"""Parquet files."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from flmodels.core.errors import InputError
from flmodels.core.limits import UNPACKED_BYTES, Limit
from flmodels.formats.files import File
from flmodels.formats.sheet import Sheet, headers

_BATCH_ROWS = 16_384


def read_parquet(file: File, known: Collection[str], limit: Limit) -> Sheet:
    from pyarrow.parquet import ParquetFile

    with file.open_seekable() as stream:
        try:
            stored = ParquetFile(stream)
            about = stored.metadata
            limit.require(about.num_rows, file.label)
            groups = (about.row_group(group) for group in range(about.num_row_groups))
            UNPACKED_BYTES.require(sum(group.total_byte_size for group in groups), file.label)
            titles = [title for title in stored.schema_arrow.names if not title.startswith("__index_level_")]
            names = headers(titles, known)
            table = _read(stored, [t for t, name in zip(titles, names, strict=True) if name in known], file.label)
            unread = np.zeros(table.num_rows, bool)
            columns = [_series(table[title]) if title in table.column_names else unread for title in titles]
            cells = pd.DataFrame(dict(enumerate(columns)), copy=False).set_axis(names, axis=1)
        except InputError:
            raise
        except (pa.ArrowException, OSError, ValueError, KeyError, OverflowError) as error:
            raise InputError(f"{file.label}: cannot be read as Parquet: {error}") from None
    return Sheet(cells.set_axis(cells.index + 1), file.label, "row")


def _read(stored: Any, titles: list[str], label: str) -> pa.Table:
    """The stated size is that of the encoded values, which can be far less than what they stand for."""
    batches, size = [], 0
    for batch in stored.iter_batches(_BATCH_ROWS, columns=titles):
        size += batch.nbytes
        UNPACKED_BYTES.require(size, label)
        batch.validate(full=True)
        batches.append(batch)
    return pa.Table.from_batches(batches) if batches else stored.schema_arrow.empty_table().select(titles)


def _series(column: pa.ChunkedArray) -> pd.Series:
    kind = column.type
    if pa.types.is_timestamp(kind) or pa.types.is_duration(kind) or pa.types.is_float64(kind):
        return column.to_pandas()
    # As text, a long id keeps its digits, and a float32 of 0.1 is not 0.10000000149.
    return pd.Series(pd.array(column.cast(pa.large_string()), "str"))
