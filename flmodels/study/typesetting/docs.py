"""The parts of a `doc` such as "(4): x_ik + x_jk ≤ 1, if y_ij = 0, ∀ (i, j, k) ∈ E"."""

import re
from dataclasses import dataclass, field, replace
from itertools import takewhile

from flmodels.study import latex
from flmodels.study.typesetting.formulas import SYMBOL
from flmodels.study.typesetting.words import JOINING, Word, words_of

_RELATION = re.compile(rf"[=<>{''.join(latex.RELATIONS)}]|\\(?:[lgn]eq?(?:slant)?|in|iff|implies)(?![A-Za-z])")
_SUBSCRIPT = re.compile(r"(Σ|∑|\\sum)?_(\{(?:[^{}]|\{[^{}]*\})*\}|[A-Za-z]+)")
_IN_BRACKETS = re.compile(r"(?<=\w)\[([a-z, ]+)\]")  # as in x[i, k]
_CONNECTIVES = ("if", "unless", "for", "where", "when", "with", "and", "or")


@dataclass(frozen=True)
class Doc:
    """`formula` is empty if the doc is in plain words."""

    source: list[Word]  # such as the paper's number for the row
    caption: list[Word]
    formula: list[Word] = field(default_factory=list)
    remark: list[Word] = field(default_factory=list)
    quantifier: list[Word] = field(default_factory=list)


def row_doc(doc: str, is_objective: bool = False) -> Doc:
    """The formula may follow a caption and a colon."""
    source, words = _without_source(words_of(doc))
    body, quantifier = _without_quantifier(words)
    for caption, rest in (([], body), _at_colon(body)):
        formula = list(takewhile(lambda word: word.math is not None, rest))
        remark = rest[len(formula) :]
        if _is_whole(formula, remark) and (_has_symbol(formula) if is_objective else has_relation(formula)):
            return Doc(source, caption, formula if remark else _unpunctuated(formula), remark, quantifier)
    return Doc(source, words)


def symbol_doc(doc: str) -> Doc:
    """The formula is what stands before a colon, as in "L_i: the level of i". The caption is its meaning."""
    source, words = _without_source(words_of(doc))
    body, quantifier = _without_quantifier(words)
    head, meaning = _at_colon(body)
    is_symbol = len(head) == 1 and (head[0].is_latex or SYMBOL.fullmatch(head[0].written))
    if all(word.math for word in head) and (is_symbol or has_relation(head)):
        return Doc(source, meaning, _unpunctuated(head), quantifier=quantifier)
    return Doc(source, body, quantifier=quantifier)


def has_relation(formula: list[Word]) -> bool:
    return any(_RELATION.search(_SUBSCRIPT.sub("", word.written)) for word in formula)


def free_indices(formula: list[Word]) -> list[str]:
    """The letters in its subscripts that no sum runs over, in their order."""
    letters, summed = [], set()
    for total, script in _SUBSCRIPT.findall(_IN_BRACKETS.sub(r"_{\1}", written(formula))):
        index, *within = re.split(r"∈|\\in\b|[=:]", script, maxsplit=1)
        letters += _letters(index + "".join(within))
        summed |= set(_letters(index)) if total else set()
    return [letter for letter in dict.fromkeys(letters) if letter not in summed]


def written(words: list[Word]) -> str:
    return " ".join(word.before + word.written + word.after for word in words)


def _letters(script: str) -> list[str]:
    return re.findall("[a-z]", re.sub(r"\\(?:text|math)\w*\{.*?\}|\\[A-Za-z]+", "", script))


def _has_symbol(formula: list[Word]) -> bool:
    return any(sign.isalpha() for sign in written(formula))


def _is_whole(formula: list[Word], remark: list[Word]) -> bool:
    """Not so the first words of "x ≤ the capacity"."""
    if not formula or formula[-1].written in JOINING or formula[-1].written.endswith("="):
        return False
    if any(word.before or word.after not in ("", ",", ";", ":") for word in formula[:-1]):
        return False
    return not remark or formula[-1].after in (",", ";", ":", ".") or remark[0].written in _CONNECTIVES


def _at_colon(words: list[Word]) -> tuple[list[Word], list[Word]]:
    end = next((place + 1 for place, word in enumerate(words) if word.after == ":"), 0)
    return words[:end], words[end:]


def _without_source(words: list[Word]) -> tuple[list[Word], list[Word]]:
    return _at_colon(words) if words and re.fullmatch(r"\(\d+\)", words[0].written) else ([], words)


def _without_quantifier(words: list[Word]) -> tuple[list[Word], list[Word]]:
    for place, word in enumerate(words):
        if place and word.written.startswith(("∀", r"\forall")):
            return _unpunctuated(words[:place]), words[place:]
    return words, []


def _unpunctuated(words: list[Word]) -> list[Word]:
    return [*words[:-1], replace(words[-1], after=words[-1].after.rstrip(",.:;"))]
