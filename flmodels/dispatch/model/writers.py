"""Write a matrix as a free MPS file or a CPLEX LP file, in the subset that all solvers read alike.

Both always minimise, since some readers ignore OBJSENSE. An objective constant is the cost of a column that is
fixed at 1, since readers disagree on its sign in MPS and some refuse it in LP. Every bound is written out.
"""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TextIO

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack, vstack

from flmodels.core.arrays import Bools, Floats, Ints, unfold
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.names import Names, model_name

Texts = NDArray[np.object_]

CONSTANT_COLUMN = "objective_constant"
_TERMS_A_LINE, _LONGEST_COMMENT, _BATCH = 4, 200, 100_000
_MARKER = " marker 'MARKER'"
_OBJECTIVE, _NOTHING = "objective", "no_constraint"


def has_constant_column(matrix: Matrix) -> bool:
    return bool(matrix.offset or not len(matrix.cost))


def size_in_file(matrix: Matrix) -> dict[str, int]:
    """As a solver counts them when it reads the file."""
    height, width = matrix.rows.shape
    nonzeros = int(matrix.rows.count_nonzero())
    return {"rows": max(1, height), "columns": width + has_constant_column(matrix), "nonzeros": nonzeros}


def _portable(matrix: Matrix, names: Names) -> tuple[Matrix, Names]:
    """Give the constant its column; and since some readers want a row and a column, give them one."""
    height = matrix.rows.shape[0]
    if has_constant_column(matrix):
        matrix = replace(
            matrix,
            cost=np.append(matrix.cost, matrix.offset),
            offset=0.0,
            rows=csr_array(hstack([matrix.rows, csr_array((height, 1))])),
            lower=np.append(matrix.lower, 1.0),
            upper=np.append(matrix.upper, 1.0),
            integer=np.append(matrix.integer, False),
        )
        names = replace(names, columns=[*names.columns, CONSTANT_COLUMN])
    if not height:
        rows = csr_array(vstack([matrix.rows, csr_array((1, len(matrix.cost)))]))
        matrix = replace(matrix, rows=rows, row_lower=np.zeros(1), row_upper=np.full(1, np.inf))
        names = replace(names, rows=[_NOTHING])
    return matrix, names


def _texts(numbers: Floats, form: Callable[[str], str]) -> Texts:
    """`form` of the shortest text that reads back as each number. Models repeat few values, so each is made once."""
    distinct = np.unique(numbers) + 0.0
    texts = _pieces([form(repr(number).removesuffix(".0")) for number in distinct.tolist()])
    return texts[np.searchsorted(distinct, numbers)]


def _pieces(texts: Sequence[str]) -> Texts:
    return np.array(texts, dtype=object)


def _repeated(text: str, times: int) -> Texts:
    """np.full would make a new string for each place."""
    return _pieces([text]).repeat(times)


def _choose(condition: Bools, yes: str, no: str) -> Texts:
    return _pieces([no, yes])[condition.astype(np.intp)]


def _write(stream: TextIO, *fields: Texts | str) -> None:
    """The first piece of every field, then the second of each, and so on. No text is made for a single line."""
    length = next(len(field) for field in fields if not isinstance(field, str))
    for first in range(0, length, _BATCH):
        batch = np.empty((min(_BATCH, length - first), len(fields)), object)
        for place, field in enumerate(fields):
            batch[:, place] = field if isinstance(field, str) else field[first : first + _BATCH]
        stream.write("".join(batch.ravel().tolist()))


def comments(mark: str, header: Iterable[str]) -> Iterator[str]:
    """In ASCII, and in lines that fit every reader's buffer."""
    for line in header:
        for part in textwrap.wrap(line.encode("unicode_escape").decode(), _LONGEST_COMMENT):
            yield f"{mark} {part}\n"


def write_mps(
    stream: TextIO, matrix: Matrix, names: Names, header: Iterable[str] = (), title: str = "flmodels"
) -> None:
    matrix, names = _portable(matrix, names)
    columns, rows = _pieces(names.columns), _pieces([_OBJECTIVE, *names.rows])
    relations, sides = matrix.constraints.relations(" E ", " L ", " G ")
    stream.writelines(comments("*", header))
    stream.write(f"NAME {model_name(title)} FREE\nROWS\n N {_OBJECTIVE}\n")
    _write(stream, relations, rows[1:], "\n")

    stream.write("COLUMNS\n")
    # A column that no row has must appear with its cost, or a reader would not know it.
    costed = np.flatnonzero((matrix.cost != 0) | (np.bincount(matrix.rows.indices, minlength=len(columns)) == 0))
    entries = _under_objective(matrix, costed).tocsc()
    indents = _repeated(" ", entries.nnz)
    turns = np.flatnonzero(np.diff(matrix.integer, prepend=False))
    indents[entries.indptr[turns]] = _choose(matrix.integer[turns], f"{_MARKER} 'INTORG'\n ", f"{_MARKER} 'INTEND'\n ")
    owners, values = np.repeat(columns, np.diff(entries.indptr)), _texts(entries.data, " {}\n".format)
    _write(stream, indents, owners, " ", rows[entries.indices], values)
    if matrix.integer[-1]:
        stream.write(f"{_MARKER} 'INTEND'\n")

    stream.write("RHS\n")
    _write(stream, " rhs ", rows[1:][sides != 0], _texts(sides[sides != 0], " {}\n".format))
    stream.write("BOUNDS\n")
    fixed, below, above = matrix.lower == matrix.upper, np.isfinite(matrix.lower), np.isfinite(matrix.upper)
    for kind, chosen, bound in (
        ("FX", fixed, matrix.lower),
        ("LO", below & ~fixed, matrix.lower),
        ("MI", ~below & above, None),
        ("UP", above & ~fixed, matrix.upper),
        ("PL", below & ~above, None),
        ("FR", ~below & ~above, None),
    ):
        ending = "\n" if bound is None else _texts(bound[chosen], " {}\n".format)
        _write(stream, f" {kind} bound ", columns[chosen], ending)
    stream.write("ENDATA\n")


def _under_objective(matrix: Matrix, costed: Ints) -> csr_array:
    """The rows, below one that has the costs of these columns, be they 0."""
    rows = matrix.rows
    data, indices = np.append(matrix.cost[costed], rows.data), np.append(costed, rows.indices)
    return csr_array((data, indices, np.append(0, len(costed) + rows.indptr)), (rows.shape[0] + 1, rows.shape[1]))


def write_lp(stream: TextIO, matrix: Matrix, names: Names, header: Iterable[str] = (), title: str = "flmodels") -> None:
    matrix, names = _portable(matrix, names)
    columns = _pieces(names.columns)
    stream.writelines(comments("\\", [*header, f"Problem name: {model_name(title)}"]))
    # The objective has every column, so that a reader numbers them as it does in the MPS file.
    rows = _under_objective(matrix, np.arange(len(columns)))
    relations, sides = matrix.constraints.relations(" = ", " <= ", " >= ")
    labels, relations = _pieces([_OBJECTIVE, *names.rows]), np.append(_pieces(["\nSubject To"]), relations)
    endings = np.append("\n ", _texts(sides, "{}\n ".format))
    endings[-1] = endings[-1].rstrip(" ")
    stream.write("Minimize\n ")
    for first in range(0, len(labels), _BATCH):
        some = slice(first, first + _BATCH)
        _write_lp_rows(stream, rows[some], columns, labels[some], relations[some], endings[some])

    stream.write("Bounds\n")
    fixed, free = matrix.lower == matrix.upper, np.isinf(matrix.lower) & np.isinf(matrix.upper)
    _write(stream, " ", columns[fixed], _texts(matrix.lower[fixed], " = {}\n".format))
    _write(stream, " ", columns[free], " free\n")
    others = ~fixed & ~free
    upper = _texts(matrix.upper[others], lambda text: f" <= {'+inf' if text == 'inf' else text}\n")
    _write(stream, _texts(matrix.lower[others], " {} <= ".format), columns[others], upper)
    if matrix.integer.any():
        # CBC passes over the short headings "gen" and "bin", and then solves the relaxation.
        stream.write("Generals\n")
        _write(stream, " ", columns[matrix.integer], "\n")
    stream.write("End\n")


def _write_lp_rows(
    stream: TextIO, rows: csr_array, columns: Texts, labels: Texts, relations: Texts, endings: Texts
) -> None:
    """Each row is a label, its terms, and a relation with a side: two pieces each. One with no term gets 0 x."""
    lengths = np.maximum(1, np.diff(rows.indptr))
    ends = np.cumsum(lengths + 2)
    left, right = _repeated(" + 0 ", ends[-1]), _repeated(columns[0], ends[-1])
    left[ends - lengths - 2], right[ends - lengths - 2] = labels, ":"
    left[ends - 1], right[ends - 1] = relations, endings
    row, place = unfold(np.diff(rows.indptr))
    terms, wrapped = (ends - lengths - 1)[row] + place, (place > 0) & (place % _TERMS_A_LINE == 0)
    left[terms], right[terms] = _texts(rows.data, _signed), columns[rows.indices]
    left[terms[wrapped]] = _texts(rows.data[wrapped], lambda text: f"\n  {_signed(text)}")
    _write(stream, left, right)


def _signed(text: str) -> str:
    return f" - {text[1:]} " if text[0] == "-" else f" + {text} "


WRITERS = {".mps": write_mps, ".lp": write_lp}
