"""The rows of a formulation as the lines of an `align` block, broken so that they fit a page."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flmodels.study import latex
from flmodels.study.typesetting.formulation import Row
from flmodels.study.typesetting.words import Word, in_math_mode

# All widths are in em. The text of the class `article` has 34.5, and "max" and the number of a row take some.
_PAGE = 27.0
_WIDEST_QUANTIFIER = 11.0
_INDENT = r"\quad "
_RELATIONS = {"=", "<", ">", r"\leq", r"\geq", r"\neq", *latex.RELATIONS.values()}
_OPERATORS = {"+", *latex.OPERATORS.values()}
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_ATOM = re.compile(
    rf"\\text\{{(?P<text>[^{{}}]*)\}}|(?P<sum>\\sum)?[_^](?P<script>{_GROUP}|.)|\\[A-Za-z]+|\\.|[^ {{}}]"
)
_WIDTHS = {
    **dict.fromkeys(_RELATIONS, 1.35),
    **dict.fromkeys(_OPERATORS, 1.25),
    **dict.fromkeys((r"\bar", r"\mathbb", r"\mathcal", r"\left", r"\right", r"\underline", r"\overline"), 0.0),
    **dict.fromkeys((*"()[]|,ijlt", r"\,", "\\ "), 0.4),
    **dict.fromkeys((r"\sum", r"\min", r"\max", r"\dots", r"\qquad"), 1.9),
    **dict.fromkeys((r"\quad", *"MWm"), 1.0),
}


@dataclass(frozen=True)
class Line:
    start: str  # min, max or s.t.
    formula: str
    quantifier: str = ""
    is_numbered: bool = False
    comment: str = ""

    def __str__(self) -> str:
        return f"{self.start}& {self.formula}" + f" && {self.quantifier}" * bool(self.quantifier)


def lines_of(rows: Sequence[Row], maximise: bool, page: float = _PAGE) -> list[Line]:
    """Each row has one number, on its last line."""
    room = page - max(min(width(row.quantifier), _WIDEST_QUANTIFIER) for row in rows)
    broken = [_broken(row, room) for row in rows]
    # The quantifiers stand in one column, to the right of the widest line.
    beside = page - max(width(line) for own in broken for line in own)
    starts = {0: (r"\max" if maximise else r"\min") + r"\quad ", 1: r"\text{s.t.}\quad "}
    lines = []
    for place, (row, own) in enumerate(zip(rows, broken, strict=True)):
        quantifier = row.quantifier
        if quantifier and width(quantifier) > beside + 0.01:
            own, quantifier = [*own, _INDENT + quantifier], ""
        for number, formula in enumerate(own, 1):
            is_first, is_last = number == 1, number == len(own)
            lines.append(
                Line(starts.get(place, "") * is_first, formula, quantifier * is_last, is_last, row.name * is_first)
            )
    return lines


def width(math: str, is_script: bool = False) -> float:
    """An estimate that errs on the wide side."""
    total = 0.0
    for atom in _ATOM.finditer(math):
        if atom["text"] is not None:
            total += sum(0.78 if sign.isupper() else 0.33 if sign in " ,.fijlt" else 0.53 for sign in atom["text"])
        elif atom["script"]:
            script = 0.8 * width(atom["script"], is_script=True)
            total += max(script, 1.45) + 0.3 if atom["sum"] else script
        else:
            own = _WIDTHS.get(atom[0], 0.8 if atom[0].isupper() else 0.56)
            total += min(own, 0.85) if is_script else own
    return total


def _broken(row: Row, room: float) -> list[str]:
    lines = [*_wrapped(row.caption, room), *_formula_lines(row.formula, room)]
    if not row.remark:
        return lines
    whole = rf"{lines[-1]} \quad {in_math_mode(row.remark)}"
    if width(whole) <= room:
        return [*lines[:-1], whole]
    return lines + [_INDENT + line for line in _wrapped(row.remark, room - 1)]


def _wrapped(words: Sequence[Word], room: float) -> Iterator[str]:
    start = 0
    for end in range(1, len(words) + 1):
        if end == len(words) or width(in_math_mode(words[start : end + 1])) > room:
            yield in_math_mode(words[start:end])
            start = end


def _formula_lines(pieces: list[str], room: float, start: str = "") -> list[str]:
    if not pieces:
        return []
    whole = start + " ".join(pieces)
    breaks = list(_breaks(pieces))
    if width(whole) <= room or not breaks:
        return [whole]
    fitting = [one for one in breaks if width(start + " ".join(pieces[: one[2]])) <= room] or breaks[:1]
    # A relation is the best place, unless it leaves the line nearly empty.
    filling = [one for one in fitting if width(" ".join(pieces[: one[2]])) > room / 3] or fitting
    *_, place = max(filling)
    rest = _formula_lines(pieces[place:], room, _INDENT + "{} " * (pieces[place] in _OPERATORS))
    return [start + " ".join(pieces[:place]), *rest]


def _breaks(pieces: list[str]) -> Iterator[tuple[int, bool, int]]:
    """Where a new line can begin, the greater the better: (minus the open brackets, is a relation, place)."""
    depth = 0
    for place, piece in enumerate(pieces):
        is_sign = piece in _RELATIONS or piece in _OPERATORS or piece.startswith(r"\text{ ")
        if place and (is_sign or (pieces[place - 1].endswith(",") and not pieces[place - 1].endswith(r"\,"))):
            yield -depth, piece in _RELATIONS, place
        depth += sum(map(piece.count, "([")) - sum(map(piece.count, ")]"))
