"""Find the flights of Eurocontrol's archive that a time filter may keep, without holding the month's points."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute

from flmodels.airspace.selection import Wanted
from flmodels.core.arrays import Bools
from flmodels.core.wording import time_text
from flmodels.formats.parsing.cells import read_columns
from flmodels.formats.parsing.dates import seconds_of
from flmodels.formats.schema import NAME
from flmodels.formats.sheet import Keep, Sheet, leave_out, texts_of

Reader = Callable[[Keep | None], Sheet]  # reads a table, or only the rows that are to be kept

_TIME_FORMATS = ("%d-%m-%Y %H:%M:%S", "%Y-%m-%d %H:%M:%S")
_ROWS_BETWEEN_MERGES = 2_000_000


def sieve(flights: Sheet | None, off_block: str, points: Reader, wanted: Wanted, notes: list[str]) -> Keep:
    """A test for rows of either file. It reads the points once, and keeps only each flight's first and last time."""
    spans = [] if flights is None else [_spans(flights, off_block)]
    leaves = spans[0]["first"] if spans else None

    def note_times(batch: Sheet) -> Bools:
        spans.append(_spans(batch, "time_over"))
        if sum(map(len, spans[1:])) > _ROWS_BETWEEN_MERGES:
            spans[:] = [_merged(pd.concat(spans))]
        return np.zeros(len(batch.cells), bool)

    points(note_times)
    span = _merged(pd.concat(spans)) if spans else pd.DataFrame(columns=["first", "last"], dtype=float)
    leaves = span["first"] if leaves is None else leaves
    selection = wanted(leaves[np.isfinite(leaves)])
    # A flight leaves at its off-block time, or else at its first usable point, so within its span too.
    is_out = ~selection.may_keep(span["first"], span["last"])
    times = span.stack().loc[np.isfinite]
    runs = f", in a file that runs from {time_text(times.min())} to {time_text(times.max())}" if len(times) else ""
    kept = leave_out(span, is_out, "flight", f"of other times{runs}", notes).index
    return lambda batch: ((names := _flights(batch)).isin(kept) | names.isna()).to_numpy()


def _flights(batch: Sheet) -> pd.Series:
    """Its faults are reported when the rows that are kept are read."""
    names = read_columns(Sheet(batch.cells, batch.source, is_saved=batch.is_saved), {"ectrl_id": NAME})
    return names.reindex(columns=["ectrl_id"])["ectrl_id"]


def _spans(batch: Sheet, column: str) -> pd.DataFrame:
    """By flight: its first and last time. One that cannot be read here might be any time."""
    cells = batch.cells[column] if (batch.cells.columns == column).sum() == 1 else pd.Series("", batch.cells.index)
    if cells.dtype.kind == "M":
        first = last = seconds_of(cells)
    else:
        texts = texts_of(cells)
        readings = [compute.strptime(pa.array(texts), _TIME_FORMATS[0], "s", error_is_null=True)]
        if readings[0].null_count:
            readings.append(compute.strptime(pa.array(texts), _TIME_FORMATS[1], "s", error_is_null=True))
        seconds = pd.Series(compute.coalesce(*readings).cast(pa.int64()).to_numpy(zero_copy_only=False), cells.index)
        # A short year, or one in the place of the day, is read as a year of antiquity.
        is_unread = ~(seconds > 0) & (texts != "")
        first, last = (seconds.astype(float).mask(is_unread, end) for end in (-np.inf, np.inf))
    return _merged(pd.DataFrame({"first": first, "last": last}).set_axis(_flights(batch)))


def _merged(spans: pd.DataFrame) -> pd.DataFrame:
    return spans.groupby(level=0, sort=False).agg({"first": "min", "last": "max"})
