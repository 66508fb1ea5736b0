"""A model as a paper states it: rows with their quantifiers, and the notation."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from flmodels.core.wording import count
from flmodels.dispatch.model.outline import Domain, Outline, Part
from flmodels.study import latex
from flmodels.study.typesetting import formulas
from flmodels.study.typesetting.docs import Doc, free_indices, has_relation, row_doc, symbol_doc, written
from flmodels.study.typesetting.words import Word, in_math_mode, words_of

_DEFAULT_INDICES = "ijklmnpqrstuvwabcdefgh"
_MEMBER_OF = re.compile(r"\(?(?P<indices>[^()]+?)\)? ?\\in(?![A-Za-z]) ?(?P<set>.+)")
_HAS_QUANTIFIER = re.compile(r"\\forall|∀|\bfor (?:all|each|every)\b")


@dataclass(frozen=True)
class Row:
    name: str
    formula: list[str]  # in math mode; a line can end between two of these pieces
    quantifier: str = ""
    caption: list[Word] = field(default_factory=list)
    remark: list[Word] = field(default_factory=list)


@dataclass(frozen=True)
class Entry:
    symbol: str
    meaning: list[Word]


class Formulation:
    """`rows` are the objective, the constraints and the domains. `notation` has the entries under each heading."""

    def __init__(self, outline: Outline) -> None:
        self.maximise = outline.maximise
        self._outline = outline
        self._sets = {part.name: _declared_set(part) for part in outline.sets}
        self._symbols = {part.name: self._variable(part) for part in outline.variables}
        self.rows = [
            self._row(outline.objective, is_objective=True),
            *(self._row(part) for part in (*outline.constraints, *outline.separated) if _is_shown(part)),
            *(row for part in outline.variables for row in self._domain_rows(part)),
        ]
        self.notation = self._notation()

    def _row(self, part: Part, is_objective: bool = False) -> Row:
        doc = row_doc(part.doc, is_objective)
        name = f"{part.name} {written(doc.source).removesuffix(':')}"
        if not doc.formula:
            return self._first_row(part, doc, name, is_objective)
        quantifier = _stated_quantifier(doc)
        if not quantifier and not _HAS_QUANTIFIER.search(part.doc) and (part.index_sets or part.size > 1):
            quantifier = self._quantifier(part, self._row_indices(part, doc), "row")
        return Row(name, _pieces(doc.formula), quantifier, doc.caption, doc.remark)

    def _first_row(self, part: Part, doc: Doc, name: str, is_objective: bool) -> Row:
        """With no formula in its doc, a family is shown by the row that was built first."""
        letters = {variable: formulas.split_subscript(symbol)[0] for variable, (symbol, _) in self._symbols.items()}
        pieces = formulas.as_built(part.detail, letters)
        extent = f"first of {part.size:,} rows" if pieces else count(part.size, "row")
        caption = doc.caption if is_objective else [Word(part.name, after=":" * bool(doc.caption)), *doc.caption]
        return Row(name, pieces, latex.text_in_formula(f"({extent})") * (part.size != 1), caption)

    def _row_indices(self, part: Part, doc: Doc) -> list[str]:
        """The rule's arguments if the formula uses them. Otherwise the letters of its sets, or of the formula."""
        free, declared = free_indices(doc.formula + doc.remark), self._declared_indices(part)
        if part.arguments and set(part.arguments) <= set(free) and len(declared) in (0, len(part.arguments)):
            return list(part.arguments)
        return free if len(free) == len(declared) == 1 else declared or free

    def _declared_indices(self, part: Part) -> list[str]:
        own = [self._sets[name][0] if name in self._sets else [] for name, _ in part.index_sets]
        return [index for indices in own for index in indices] if all(own) else []

    def _quantifier(self, part: Part, indices: Sequence[str], noun: str) -> str:
        if not indices:
            return latex.text_in_formula(f"({count(part.size, noun)})")
        sets = [(name, len(self._sets.get(name, ([], ""))[0]) or width) for name, width in part.index_sets]
        if sum(width for _, width in sets) != len(indices):
            return rf"\forall {', '.join(indices)}"
        remaining = iter(indices)
        ranges = []
        for name, width in sets:
            own = list(islice(remaining, width))
            ranges.append(rf"{_tuple(own)} \in {self._sets[name][1]}" if name in self._sets else ", ".join(own))
        return r"\forall " + r",\ ".join(ranges)

    def _variable(self, part: Part) -> tuple[str, list[str]]:
        """Its symbol, and the indices in that."""
        head = symbol_doc(part.doc).formula
        symbols = [word for word in head if word.is_latex or formulas.SYMBOL.fullmatch(word.written)]
        if symbols and not (symbols[0].is_latex and has_relation(head)):
            # In l ≤ x ≤ u, it is the one in the middle.
            word = head[2] if len(head) > 4 and has_relation(head[1:2]) and has_relation(head[3:4]) else symbols[0]
            return word.math or "", self._declared_indices(part) or free_indices([word])
        width = sum(width for _, width in part.index_sets) or int(part.size > 1)
        indices = self._declared_indices(part) or self._used_indices(part, width) or list(_DEFAULT_INDICES[:width])
        separator = "" if all(len(index) == 1 for index in indices) else ","
        return formulas.name(part.name) + f"_{{{separator.join(indices)}}}" * bool(indices), indices

    def _used_indices(self, part: Part, width: int) -> list[str]:
        """Those that the rows give to a variable."""
        docs = " ".join(row.doc for row in (*self._outline.constraints, self._outline.objective))
        for script in re.findall(rf"(?<![A-Za-z]){re.escape(part.name)}_(\{{[a-z, ]+\}}|[a-z]+)", docs):
            letters = re.findall("[a-z]", script)
            if len(letters) == len(set(letters)) == width or (part.size > 1 and not part.index_sets):
                return letters
        return []

    def _domain_rows(self, part: Part) -> Iterator[Row]:
        if part.domain is None:
            return
        doc, (symbol, indices) = symbol_doc(part.doc), self._symbols[part.name]
        if has_relation(doc.formula):
            pieces = _pieces(doc.formula)
            if part.domain.is_integer and r"\in" not in " ".join(pieces):
                pieces = _and_integer(pieces, symbol)
        else:
            pieces = _domain(symbol, part.domain)
        quantifier = _stated_quantifier(doc) or (self._quantifier(part, indices, "column") if indices else "")
        remark = words_of("(some are integer)" * (part.domain.has_integers and not part.domain.is_integer))
        yield Row(f"{part.name} {written(doc.source).removesuffix(':')}", pieces, quantifier, remark=remark)

    def _notation(self) -> dict[str, list[Entry]]:
        sets: list[Entry] = []
        data: list[Entry] = []
        for part in self._outline.sets:
            indices, symbol = self._sets[part.name]
            meaning = symbol_doc(part.doc).caption if indices else words_of(part.doc or count(part.size, "member"))
            sets.append(Entry(rf"{_tuple(indices)} \in {symbol}" if indices else symbol, meaning))
        for written_symbol, text in self._outline.notation.items():
            words = words_of(written_symbol)
            symbol = in_math_mode(words)
            (sets if r"\in " in symbol else data).append(Entry(symbol, words_of(text)))
        data += map(_defined, self._outline.parameters)
        variables = [
            Entry(self._symbols[part.name][0], symbol_doc(part.doc).caption or words_of(part.detail))
            for part in self._outline.variables
        ]
        variables += map(_defined, self._outline.expressions)
        return {name: own for name, own in (("Sets", sets), ("Data", data), ("Variables", variables)) if own}


def _is_shown(part: Part) -> bool:
    return bool(part.size or row_doc(part.doc).formula)


def _pieces(formula: list[Word]) -> list[str]:
    return [
        f"{word.math}{latex.text_in_formula(word.after) if word.after.strip(',:;.') else word.after}"
        for word in formula
    ]


def _stated_quantifier(doc: Doc) -> str:
    if all(word.math for word in doc.quantifier):
        return " ".join(_pieces(doc.quantifier))
    return in_math_mode(doc.quantifier)


def _declared_set(part: Part) -> tuple[list[str], str]:
    """The indices and the symbol in a doc such as "(i, k) ∈ O: ...". Without one, a set goes by its name."""
    if found := _MEMBER_OF.fullmatch(" ".join(_pieces(symbol_doc(part.doc).formula))):
        return [index.strip() for index in found["indices"].split(",")], found["set"]
    return [], formulas.name(part.name)


def _defined(part: Part) -> Entry:
    doc = symbol_doc(part.doc)
    return Entry(" ".join(_pieces(doc.formula)) or formulas.name(part.name), doc.caption)


def _tuple(indices: Sequence[str]) -> str:
    return indices[0] if len(indices) == 1 else f"({', '.join(indices)})"


def _and_integer(pieces: list[str], symbol: str) -> list[str]:
    return [*pieces[:-1], pieces[-1] + ",", rf"\ {symbol} \in \mathbb{{Z}}"]


def _domain(symbol: str, domain: Domain) -> list[str]:
    if domain.is_binary:
        return [symbol, r"\in", r"\{0, 1\}"]
    base, subscript = formulas.split_subscript(symbol)

    def bound(value: float | None, line: str) -> str:
        if value is None:
            return f"\\{line}{{{base}}}{subscript}"
        return formulas.number(f"{value + 0.0:.10g}") if math.isfinite(value) else ""

    lower, upper = bound(domain.lower, "underline"), bound(domain.upper, "overline")
    if not lower and not upper:
        return [symbol, r"\in", r"\mathbb{Z}" if domain.is_integer else r"\mathbb{R}"]
    pieces = [lower, r"\le"] * bool(lower) + [symbol, r"\le", upper] if upper else [symbol, r"\ge", lower]
    return _and_integer(pieces, symbol) if domain.is_integer else pieces
