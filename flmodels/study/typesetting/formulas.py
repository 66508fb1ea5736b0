"""Formulas that are written as text, such as Σ_{k∈K_i} x_ik ≤ 1, in LaTeX's math mode."""

import re
from collections.abc import Mapping

from flmodels.study import latex

_BAR = "\u0304"
_LETTER = f"[A-Za-z{''.join(latex.GREEK)}]"
_SCRIPT = r"(?:\{(?:[^{}]|\{[^{}]*\})*\}|[A-Za-z0-9]+|[*+])"
_SIGNS = {
    **latex.SYMBOLS,
    **{sign: sign for sign in "+-=<>()[]|/,:*"},
    **{"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne", "{": r"\{", "}": r"\}"},
}
_RAISED = {"²": "2", "⁺": "+", "′": r"\prime"}
_TOKEN = re.compile(
    r"(?:(?P<function>max|min|ln|log|exp)(?=[({]|_\{|_[a-z]\b)"  # but max_load is a name
    rf"|(?P<number>\d+(?:\.\d+)?)|(?P<sign>[<>=!]=|.)(?P<bar>{_BAR})?)"
    rf"(?P<prime>′)?(?:_(?P<under>{_SCRIPT}))?(?:(?P<raised>[²⁺])|\^(?P<over>{_SCRIPT}))?",
    re.ASCII,
)
SYMBOL = re.compile(rf"{_LETTER}{_BAR}?′?(?:_{_SCRIPT})?(?:\^{_SCRIPT})?")
_LAST_SUBSCRIPT = re.compile(r"(.*)(?<!\\)(_(?:\{[^{}]*\}|\w))")
_BUILT = re.compile(
    r"(?P<number>\d[\d.]*(?:e[+-]\d+)?)|(?P<words>\([\d,]+ terms\)|SOS\d of|\b(?:if|not|and|or)\b(?= ))"
    r"|(?P<name>[\w.]+)(?:\[(?P<index>[^]]*)\])?|\S"
)


def formula(written: str, is_script: bool = False) -> str | None:
    """None if it is no formula: two Latin letters in a row are a word, except in a subscript or superscript."""
    typeset, follows_letter = "", False
    for token in _TOKEN.finditer(written):
        sign = token["sign"] or ""
        is_letter = sign.isascii() and sign.isalpha()
        base = f"\\{token['function']}" if token["function"] else token["number"] or _SIGNS.get(sign)
        if is_letter or sign == " ":
            base = sign
        under, over = (formula(_unbraced(token[side] or ""), is_script=True) for side in ("under", "over"))
        if base is None or under is None or over is None or (is_letter and follows_letter and not is_script):
            return None
        follows_letter = is_letter
        over = " ".join(filter(None, (_RAISED.get(token["prime"]), _RAISED.get(token["raised"]), over)))
        base = f"\\bar{{{base}}}" if token["bar"] else f"{{{base}}}" if "^" in base else base
        typeset += " " * bool(base[0].isalpha() and re.search(r"\\[A-Za-z]+$", typeset))
        typeset += base + f"_{{{under}}}" * bool(under) + f"^{{{over}}}" * bool(over)
    return typeset


def name(plain: str) -> str:
    """The name of a component or an index: a letter as a symbol, and anything longer as text."""
    if re.fullmatch(_LETTER, plain):
        return latex.GREEK.get(plain, plain)
    return f"{{{latex.text_in_formula(plain)}}}"


def as_built(row: str, letters: Mapping[str, str]) -> list[str]:
    """The pieces of a row such as 2 x[A,350] ≤ 1. `letters` has the variables that are not known by their names."""

    def piece(token: re.Match[str]) -> str:
        if token["name"]:
            index = latex.text_in_formula(token["index"] or "")
            return (letters.get(token["name"]) or name(token["name"])) + f"_{{{index}}}" * bool(index)
        if token["number"]:
            return number(token[0]) + r"\," * bool(re.match(r" \w", row[token.end() :]))
        if token["words"]:
            return latex.text_in_formula(f" {token[0]} ")
        return _SIGNS.get(token[0]) or latex.text_in_formula(token[0])

    return [piece(token) for token in _BUILT.finditer(row)]


def split_subscript(symbol: str) -> tuple[str, str]:
    """Of a symbol in math mode: a base that can take another subscript, and its own subscript."""
    found = _LAST_SUBSCRIPT.fullmatch(symbol)
    base, subscript = found.groups() if found else (symbol, "")
    return f"{{{base}}}" if "_" in base else base, subscript


def number(written: str) -> str:
    digits, _, power = written.partition("e")
    return f"{digits} \\cdot 10^{{{int(power)}}}" if power else digits


def _unbraced(script: str) -> str:
    return script[1:-1] if script.startswith("{") else script
