"""A `doc`, word by word. Each word is plain text, a formula written as text, or LaTeX."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby

from flmodels.core.wording import harmless
from flmodels.study import latex
from flmodels.study.typesetting.formulas import formula

# As in Pandoc, the dollar signs of "$5 or $10" enclose no formula.
_DELIMITED = re.compile(
    r"(?P<before>[(\"']*)(?:\$\$(.+?)\$\$|\\\((.+?)\\\)|\\\[(.+?)\\\]"
    r"|(?<![\w\\$])\$((?! )(?:\\.|[^$\\])+(?<! )|(?=[^$]*\\[A-Za-z])[^$]+| [^$]*[=<>][^$]* )\$(?!\d))"
    r"(?P<after>[^\s$]*)"
)
_COMMANDS = [
    *(command[1:] for command in latex.SYMBOLS.values() if re.fullmatch(r"\\\w+", command)),
    *("leq", "geq", "neq", "min", "max", "[dt]?frac", "sqrt", "bar", "hat", "tilde", "overline", "left", "begin"),
    *("math(?:bb|bf|cal|it|rm)", "text(?:bf|it|rm|tt)?", "operatorname", "q?quad", "[lc]dots", "iff", "implies"),
]
# One of these shows that a text is LaTeX. A backslash does not: it may be that of a path.
_COMMAND = re.compile(rf"\\(?:{'|'.join(_COMMANDS)})(?![A-Za-z])")
_ENGLISH = re.compile(r"\(?(?:[^\W\d_][^\W\d_'-]*['-]?[^\W\d_]{2,}|a[nst]|b[ey]|i[fnst]|no|o[fnr]|to)\)?")
_PUNCTUATED = re.compile(r"(.+?)((?:'s)?(?<!\\)(?<!\\right)[,.:;]*|)")
_LABEL = re.compile(r"\(\d+\)")
_LONG_NAME = re.compile(r"[A-Za-z]_[A-Za-z]{5,}")
JOINING = ("=", "<", ">", "+", "-", "/", "*", *latex.RELATIONS, *latex.OPERATORS)


@dataclass(frozen=True)
class Word:
    written: str
    math: str | None = None  # in math mode; None for plain text
    after: str = ""  # punctuation
    before: str = ""
    is_latex: bool = False


def words_of(doc: str) -> list[Word]:
    doc = harmless(" ".join(doc.split()))
    words: list[Word] = []
    start = 0
    for found in _DELIMITED.finditer(doc):
        inside = next(filter(None, found.groups()[1:])).strip()
        if inside and _is_well_formed(inside):
            words += _undelimited(doc[start : found.start()])
            words.append(Word(inside, _self_contained(inside), found["after"], found["before"], is_latex=True))
            start = found.end()
    return words + _undelimited(doc[start:])


def runs(words: Sequence[Word]) -> Iterator[tuple[bool, str]]:
    """A sentence as stretches of math mode (True) and of plain text (False)."""
    pieces: list[tuple[bool, str]] = []
    for is_math, group in groupby(words, _is_math_in_a_sentence):
        run = list(group)
        pieces += [(False, " ")] * bool(pieces)
        if is_math and any(word.is_latex or any(map(str.isalpha, word.written)) for word in run):
            is_open = False
            for place, word in enumerate(run):
                pieces += [(is_open, " ")] * bool(place) + [(False, word.before), (True, word.math or "")]
                is_open = place < len(run) - 1 and (not word.after or _is_in_brackets(run[: place + 1]))
                pieces.append((is_open, word.after))
        else:
            pieces.append((False, " ".join(word.written + word.after for word in run)))
    for is_math, same in groupby((piece for piece in pieces if piece[1]), lambda piece: piece[0]):
        yield is_math, "".join(piece for _, piece in same)


def in_text_mode(words: Sequence[Word]) -> str:
    return "".join(f"${run}$" if is_math else latex.text(run) for is_math, run in runs(words))


def in_math_mode(words: Sequence[Word]) -> str:
    return "".join(run if is_math else latex.text_in_formula(run) for is_math, run in runs(words))


def _is_math_in_a_sentence(word: Word) -> bool:
    return word.is_latex or (word.math is not None and not _LONG_NAME.fullmatch(word.written))


def _is_in_brackets(words: Sequence[Word]) -> bool:
    written = "".join(word.written for word in words)
    return sum(map(written.count, "([{")) > sum(map(written.count, ")]}"))


def _undelimited(text: str) -> list[Word]:
    is_latex = bool(_COMMAND.search(text)) and _is_well_formed(text)
    words: list[Word] = []
    for chunk in _chunks(text):
        found = _PUNCTUATED.fullmatch(chunk)
        written, after = found.groups() if found else (chunk, "")
        if _LABEL.fullmatch(written) or (is_latex and _ENGLISH.fullmatch(written)):
            words.append(Word(written, None, after))
        elif not is_latex:
            words.append(Word(written, formula(written), after))
        elif words and words[-1].is_latex:
            last = words.pop()
            joined = f"{last.written}{last.after} {written}"
            words.append(Word(joined, _self_contained(joined), after, is_latex=True))
        else:
            words.append(Word(written, _self_contained(written), after, is_latex=True))
    return [
        replace(word, math=None, is_latex=False) if _is_english(words, place) else word
        for place, word in enumerate(words)
    ]


def _self_contained(math: str) -> str:
    """LaTeX with its own columns or lines must not disturb those around it."""
    has_layout = {"&", "\\\\"} & set(re.findall(r"\\.|.", math)) and r"\begin" not in math
    return rf"\begin{{aligned}} {math} \end{{aligned}}" if has_layout else math


def _is_english(words: list[Word], place: int) -> bool:
    """For the letters that are also words, and for an ampersand between words."""
    word = words[place]
    if word.written not in ("a", "A", "I", "&") or word.after or place + 1 == len(words):
        return False
    following = words[place + 1]
    follows_sign = place > 0 and words[place - 1].written.endswith(JOINING)
    return not follows_sign and (following.math is None or following.written[0].isdigit())


def _chunks(text: str) -> list[str]:
    """Split at the spaces that are not in braces."""
    if not _has_paired_braces(text):
        return text.split()
    chunks, depth = [""], 0
    for sign in re.findall(r"\\.|.", text):
        depth += (sign == "{") - (sign == "}")
        if sign == " " and not depth:
            chunks.append("")
        else:
            chunks[-1] += sign
    return [chunk for chunk in chunks if chunk]


def _has_paired_braces(text: str) -> bool:
    depths = [0, *accumulate((sign == "{") - (sign == "}") for sign in re.findall(r"\\.|.", text))]
    return min(depths) == depths[-1] == 0


def _is_well_formed(math: str) -> bool:
    """Whether it can be LaTeX that leaves the text after it alone."""
    return _has_paired_braces(math) and not {"%", "#", "$", "\\"} & set(re.findall(r"\\.|.", math))
