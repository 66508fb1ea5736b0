"""A table as it was found, which can say where each of its cells came from, and gathers its faults."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from flmodels.core.arrays import Bools
from flmodels.core.errors import InputError
from flmodels.core.wording import count, examples

SHOWN_OF_A_KIND, _SHOWN_IN_ALL = 5, 30


class Fault(NamedTuple):
    line: int
    text: str
    times: int = 1


@dataclass(frozen=True)
class Sheet:
    cells: pd.DataFrame  # indexed by line or row number
    source: str
    unit: str = "line"
    is_saved: bool = False  # a CSV file or a workbook, where an apostrophe keeps a name from being a formula
    delimiter: str = ","
    notes: tuple[str, ...] = ()
    lost_rows: bool = False  # some could not be split into cells
    # Copies made with `with_cells` share this list.
    faults: list[Fault] = field(default_factory=list)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, source: str, known: Collection[str] = ()) -> "Sheet":
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"{source} must be a DataFrame, not {type(frame).__name__}")
        if frame.index.name is not None and frame.index.name not in frame.columns:
            frame = frame.reset_index()
        return cls(frame.reset_index(drop=True).set_axis(headers(frame.columns, known), axis=1), source, "row")

    def with_cells(self, cells: pd.DataFrame) -> "Sheet":
        return replace(self, cells=cells)

    def only(self, keep: "Keep | None") -> "Sheet":
        return self if keep is None else self.with_cells(self.cells[keep(self)])

    def renamed(self, **spellings: Sequence[str]) -> "Sheet":
        """Where a column is absent, the first of its other spellings that is present takes its name."""
        cells = self.cells
        for name, others in spellings.items():
            if name not in cells and (found := [other for other in others if other in cells]):
                cells = cells.rename(columns={found[0]: name})
        return self.with_cells(cells)

    def has_column(self, name: str) -> bool:
        """Whether it has just one of that name. If not, that is a fault."""
        found = int((self.cells.columns == name).sum())
        if found != 1:
            has = examples(self.cells.columns, 12) or "none"
            cause = f"there are {found} columns called {name!r}" if found else f"no column {name!r}; it has {has}"
            self.faults.append(Fault(-1, f"{self.source}: {cause}"))
        return found == 1

    def column(self, name: str) -> pd.Series:
        if not self.has_column(name):
            raise_faults([self])
        return self.cells[name]

    def report(self, bad: Any, values: pd.Series, cause: str) -> None:
        """Note a fault for each of `values` that is `bad`, with the value in place of any {} in `cause`."""
        rows = np.flatnonzero(np.asarray(bad, dtype=bool))
        if not len(rows):
            return
        shown = (
            f"{value:.15g}" if isinstance(value, float) else repr(str(value)[:80])
            for value in values.iloc[rows[:SHOWN_OF_A_KIND]]
        )
        self.report_lines(values.index[rows], (cause.replace("{}", value) for value in shown))

    def report_lines(self, lines: Sequence[int], causes: Iterable[str]) -> None:
        """Faults of one kind. Only the first few of `causes` are asked for."""
        for place, (line, cause) in enumerate(zip(lines[:SHOWN_OF_A_KIND], causes, strict=False), 1):
            others = len(lines) - place if place == SHOWN_OF_A_KIND else 0
            more = f" (and {count(others, f'more {self.unit}')} like it)" if others else ""
            self.faults.append(Fault(line, f"{self.source}, {self.unit} {line}: {cause}{more}", 1 + others))


# Which rows to keep. A reader asks it about one batch of rows at a time, and may ask about a row twice.
Keep = Callable[[Sheet], Bools]


def raise_faults(sheets: Iterable[Sheet]) -> None:
    """One error for all that is wrong with these tables, if anything is."""
    faults = list(dict.fromkeys(fault for sheet in sheets for fault in sorted(sheet.faults, key=lambda f: f.line)))
    if len(faults) == 1:
        raise InputError(faults[0].text)
    if faults:
        lines = [f"{count(sum(fault.times for fault in faults), 'fault')}:", *(f.text for f in faults[:_SHOWN_IN_ALL])]
        raise InputError("\n  - ".join(lines + ["..."] * (len(faults) > _SHOWN_IN_ALL)))


def leave_out(rows: pd.DataFrame, unused: pd.Series, noun: str, cause: str, notes: list[str]) -> pd.DataFrame:
    if unused.any():
        notes.append(f"left out {count(int(unused.sum()), noun)} {cause}")
    return rows[~unused]


def headers(cells: Iterable[Any], known: Collection[str]) -> list[str]:
    """Column names as we spell them. Letter case, spaces and punctuation do not count."""
    ours = {name.replace("_", ""): name for name in known}
    names = (re.sub(r"[\W_]+", "_", str(cell).lower().replace("%", "pct")).strip("_") for cell in cells)
    return [ours.get(name.replace("_", ""), name) for name in names]


def texts_of(cells: pd.Series) -> pd.Series:
    texts = cells.astype("str").fillna("").str.strip()
    return texts if texts.str.isascii().all() else texts.str.replace("[\xa0\u2009\u202f]", " ", regex=True)
