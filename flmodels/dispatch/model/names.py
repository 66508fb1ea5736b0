"""Names for columns and rows that every reader of MPS and LP files takes."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, groupby, islice
from operator import is_, itemgetter
from typing import TYPE_CHECKING, Any

from flmodels.dispatch.model.matrix import Matrix

# A solver's process needs names too, and starts faster without Pyomo.
if TYPE_CHECKING:
    from flmodels.dispatch.model.linear import Family

_LONGEST_NAME, _LONGEST_LABEL = 88, 30  # CBC stops at 100


@dataclass(frozen=True)
class Names:
    columns: Sequence[str]
    rows: Sequence[str]
    legend: dict[str, str] = field(default_factory=dict)  # the labels that had to be numbered, and what they stand for

    @classmethod
    def numbered(cls, matrix: Matrix) -> "Names":
        height, width = matrix.rows.shape
        return cls([f"x{column}" for column in range(width)], [f"r{row}" for row in range(height)])

    @classmethod
    def of_families(cls, column_families: Sequence["Family"], row_families: Sequence["Family"]) -> "Names":
        """Such as x(AF123,350). The brackets also keep a name from being a keyword of either format."""
        columns, rows = (
            [(_family_name(family), *run) for family in families for run in _by_place(family.indices)]
            for families in (column_families, row_families)
        )
        labels, legend = _labels(set().union(*(parts for _, _, places in (*columns, *rows) for parts in places)))

        is_one_to_one = len(set(labels.values())) == len(labels)

        def named(families: Sequence["Family"], runs: list[tuple[str, int, list[list[Any]]]]) -> list[str]:
            names: list[str] = []
            for family, size, places in runs:
                if not places:
                    names += [f"{family}()"] * size
                    continue
                # The brackets go with the first label and the last, so that each name is made in one step.
                tables = [labels] * len(places)
                tables[0] = {part: f"{family}({labels[part]}" for part in set(places[0])}
                tables[-1] = {part: f"{tables[-1][part]})" for part in set(places[-1])}
                labelled = (map(table.__getitem__, parts) for table, parts in zip(tables, places, strict=True))
                names += map(",".join, zip(*labelled, strict=True))
            is_short = max(map(len, names), default=0) <= _LONGEST_NAME
            return names if is_one_to_one and is_short and _are_distinct(families) else _unique(names)

        return cls(named(column_families, columns), named(row_families, rows), legend)


def _are_distinct(families: Sequence["Family"]) -> bool:
    """An index comes twice only for the two sides of a range, which follow each other."""
    has_range = any(any(map(is_, family.indices, islice(family.indices, 1, None))) for family in families)
    return not has_range and len(set(map(_family_name, families))) == len(families)


def _by_place(indices: Sequence[Any]) -> Iterator[tuple[int, list[list[Any]]]]:
    """For each run of indices of one length: how many they are, and all their first parts, second parts and so on."""
    tuples = [index if index.__class__ is tuple else () if index is None else (index,) for index in indices]
    for length, run in groupby(tuples, len):
        members = list(run)
        yield len(members), [list(map(itemgetter(place), members)) for place in range(length)]


def model_name(text: str) -> str:
    """It serves as the name of a file too."""
    return re.sub(r"[^A-Za-z0-9_-]|^-", "_", _without_accents(text))[:_LONGEST_NAME] or "model"


def _without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def _legal(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]", "_", _without_accents(text))[:_LONGEST_LABEL]


def _family_name(family: "Family") -> str:
    name = _legal(family.name)
    # An LP reader takes these for the start of a number.
    return f"_{name}" if re.match(r"(?i)\d|e\d|inf|nan", name) else name


def _labels(parts: Iterable[Any]) -> tuple[dict[Any, str], dict[str, str]]:
    """A part of an index has one label throughout, whatever the order of the tables. One that is legal keeps it."""
    texts = {part: str(part) for part in parts}
    legal = {text: _legal(text) for text in sorted(set(texts.values()))}
    uses = {label: 1 for text, label in legal.items() if label == text}
    legend = {}
    for text, label in legal.items():
        if label != text:
            uses[label] = number = uses.get(label, 0) + 1
            if number > 1 or not label.strip("_"):
                legal[text] = f"{label}.{number}"
                legend[legal[text]] = text
    return {part: legal[text] for part, text in texts.items()}, legend


def _unique(names: list[str]) -> list[str]:
    """What still repeats, such as the two sides of a range, or names that had to be cut."""
    if max(map(len, names), default=0) > _LONGEST_NAME:
        names = [name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + ")" for name in names]
    if len(set(names)) == len(names):
        return names
    turns = {name: count(1) for name in names}
    return [name if (turn := next(turns[name])) == 1 else f"{name}_{turn}" for name in names]
