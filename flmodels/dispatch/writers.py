"""Write a matrix as a free MPS file or a CPLEX LP file, in the subset that all solvers read alike.

Both always minimise, since some readers ignore OBJSENSE. An objective constant is the cost of a column that is
fixed at 1, since readers disagree on its sign in MPS and some refuse it in LP. Every bound is written out.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TextIO

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from flmodels.core.arrays import Floats
from flmodels.dispatch.matrix import Matrix

_LONGEST_NAME = 80  # CBC stops at 100
_TERMS_A_LINE = 4
_OBJECTIVE, _CONSTANT, _NOTHING = "objective", "objective_constant", "no_constraint"
_ILLEGAL = re.compile(r"[^A-Za-z0-9_]")


@dataclass(frozen=True)
class Names:
    columns: Sequence[str]
    rows: Sequence[str]

    @classmethod
    def numbered(cls, matrix: Matrix) -> "Names":
        height, width = matrix.rows.shape
        return cls([f"x{column}" for column in range(width)], [f"r{row}" for row in range(height)])

    @classmethod
    def of_components(cls, variables: Iterable[Any], constraints: Iterable[Any]) -> "Names":
        """Such as x(AF123,350), from Pyomo's variables and constraints."""
        return cls(_legal_names(variables), _legal_names(constraints))


def _legal_names(components: Iterable[Any]) -> list[str]:
    """The brackets also keep a name from being a keyword of either format."""
    names, seen = [], dict[str, int]()
    for component in components:
        family = _ILLEGAL.sub("_", component.parent_component().local_name) if component is not None else "failed"
        # An LP reader takes these for the start of a number.
        if re.match(r"(?i)\d|e\d|inf|nan", family):
            family = f"_{family}"
        index = component.index() if component is not None else None
        parts = index if isinstance(index, tuple) else () if index is None else (index,)
        inside = ",".join([_ILLEGAL.sub("_", str(part)) for part in parts])
        name = f"{family[:30]}({inside}"[:_LONGEST_NAME] + ")"
        seen[name] = repeats = seen.get(name, 0) + 1
        names.append(name if repeats == 1 else f"{name}_{repeats}")
    return names


def _portable(matrix: Matrix, names: Names) -> tuple[Matrix, Names]:
    """Give the constant its column; and since some readers want a row and a column, give them one."""
    height, width = matrix.rows.shape
    if matrix.offset or not width:
        matrix = replace(
            matrix,
            cost=np.append(matrix.cost, matrix.offset),
            offset=0.0,
            rows=csr_array(hstack([matrix.rows, csr_array((height, 1))])),
            lower=np.append(matrix.lower, 1.0),
            upper=np.append(matrix.upper, 1.0),
            integer=np.append(matrix.integer, False),
        )
        names = replace(names, columns=[*names.columns, _CONSTANT])
    if not height:
        rows = csr_array(vstack([matrix.rows, csr_array((1, len(matrix.cost)))]))
        matrix = replace(matrix, rows=rows, row_lower=np.zeros(1), row_upper=np.full(1, np.inf))
        names = replace(names, rows=[_NOTHING])
    return matrix, names


def _texts(numbers: Floats, signed: bool = False) -> list[str]:
    """The shortest text that reads back as each number. Models repeat few values, so each is formatted once."""
    distinct, which = np.unique(numbers + 0.0, return_inverse=True)
    texts = [repr(number).removesuffix(".0") for number in distinct.tolist()]
    if signed:
        texts = [f"- {text[1:]}" if text[0] == "-" else f"+ {text}" for text in texts]
    return np.array(texts, dtype=object)[which].tolist()


def _senses(matrix: Matrix, equal: str, less: str, greater: str) -> tuple[list[str], list[str]]:
    relations, sides = matrix.relations(equal, less, greater)
    return relations.tolist(), _texts(sides)


def _comments(mark: str, header: Iterable[str]) -> Iterator[str]:
    for line in header:
        yield f"{mark} {line.encode('unicode_escape').decode()[:200]}\n"


def write_mps(stream: TextIO, matrix: Matrix, names: Names, header: Iterable[str] = ()) -> None:
    matrix, names = _portable(matrix, names)
    senses, sides = _senses(matrix, "E", "L", "G")
    stream.writelines(_comments("*", header))
    stream.write(f"NAME flmodels FREE\nROWS\n N {_OBJECTIVE}\n")
    stream.writelines(f" {sense} {row}\n" for sense, row in zip(senses, names.rows, strict=True))

    stream.write("COLUMNS\n")
    by_column = matrix.rows.tocsc()
    entries = [
        f"{names.rows[row]} {text}\n"
        for row, text in zip(by_column.indices.tolist(), _texts(by_column.data), strict=True)
    ]
    starts, integer, marked = by_column.indptr.tolist(), matrix.integer.tolist(), False
    for column, (name, cost) in enumerate(zip(names.columns, _texts(matrix.cost), strict=True)):
        if integer[column] != marked:
            marked = not marked
            stream.write(f" marker 'MARKER' '{'INTORG' if marked else 'INTEND'}'\n")
        own = entries[starts[column] : starts[column + 1]]
        if cost != "0" or not own:
            own.insert(0, f"{_OBJECTIVE} {cost}\n")
        stream.write(f" {name} ".join(["", *own]))
    if marked:
        stream.write(" marker 'MARKER' 'INTEND'\n")

    stream.write("RHS\n")
    stream.writelines(f" rhs {row} {side}\n" for row, side in zip(names.rows, sides, strict=True) if side != "0")
    stream.write("BOUNDS\n")
    for name, lower, upper in zip(names.columns, _texts(matrix.lower), _texts(matrix.upper), strict=True):
        if lower == upper:
            stream.write(f" FX bound {name} {lower}\n")
        elif (lower, upper) == ("-inf", "inf"):
            stream.write(f" FR bound {name}\n")
        else:
            stream.write(f" MI bound {name}\n" if lower == "-inf" else f" LO bound {name} {lower}\n")
            stream.write(f" PL bound {name}\n" if upper == "inf" else f" UP bound {name} {upper}\n")
    stream.write("ENDATA\n")


def write_lp(stream: TextIO, matrix: Matrix, names: Names, header: Iterable[str] = ()) -> None:
    matrix, names = _portable(matrix, names)

    def terms(columns: Iterable[int], coefficients: Floats) -> list[str]:
        return [f"{text} {names.columns[c]}" for c, text in zip(columns, _texts(coefficients, True), strict=True)]

    def lines(own: list[str]) -> str:
        own = own or [f"+ 0 {names.columns[0]}"]
        return "\n   ".join(" ".join(own[k : k + _TERMS_A_LINE]) for k in range(0, len(own), _TERMS_A_LINE))

    stream.writelines(_comments("\\", header))
    # A column that no row has must appear here, or a reader may not know it.
    costed = np.flatnonzero((matrix.cost != 0) | (np.bincount(matrix.rows.indices, minlength=len(matrix.cost)) == 0))
    stream.write(f"Minimize\n {_OBJECTIVE}: {lines(terms(costed.tolist(), matrix.cost[costed]))}\nSubject To\n")
    entries, starts = terms(matrix.rows.indices.tolist(), matrix.rows.data), matrix.rows.indptr.tolist()
    for row, (name, sense, side) in enumerate(zip(names.rows, *_senses(matrix, "=", "<=", ">="), strict=True)):
        stream.write(f" {name}: {lines(entries[starts[row] : starts[row + 1]])} {sense} {side}\n")

    stream.write("Bounds\n")
    for name, lower, upper in zip(names.columns, _texts(matrix.lower), _texts(matrix.upper), strict=True):
        if lower == upper:
            stream.write(f" {name} = {lower}\n")
        elif (lower, upper) == ("-inf", "inf"):
            stream.write(f" {name} free\n")
        else:
            stream.write(f" {lower} <= {name} <= {'+inf' if upper == 'inf' else upper}\n")
    if matrix.integer.any():
        # CBC passes over the short headings "gen" and "bin", and then solves the relaxation.
        stream.write("Generals\n")
        stream.writelines(f" {names.columns[column]}\n" for column in np.flatnonzero(matrix.integer).tolist())
    stream.write("End\n")


WRITERS = {".mps": write_mps, ".lp": write_lp}
