"""Text and equations for LaTeX. Nothing that a user wrote can come out as a command."""

import re
import unicodedata

from flmodels.core.wording import harmless

_SPECIAL = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after a line break they would be its arguments
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\n": " ",
}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa mu nu xi pi rho sigma tau phi chi psi omega"
_SYMBOLS = {
    **{unicodedata.lookup(f"GREEK SMALL LETTER {name}"): f"\\{name}" for name in _GREEK.split()},
    **{"λ": r"\lambda", "ε": r"\varepsilon", "Γ": r"\Gamma", "Δ": r"\Delta", "Λ": r"\Lambda", "Ω": r"\Omega"},
    **{"Σ": r"\sum", "∑": r"\sum", "Π": r"\prod", "∀": r"\forall", "∞": r"\infty", "…": r"\dots", "²": "{}^2"},
    **{"⁺": "{}^+", "′": "{}^\\prime"},
    **{"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "∈": r"\in", "∉": r"\notin", "∪": r"\cup", "∩": r"\cap"},
    **{"−": "-", "×": r"\times", "·": r"\cdot", "⇔": r"\Leftrightarrow", "⇒": r"\Rightarrow", "±": r"\pm"},
}
_BAR = "\u0304"
_END_OF_COMMAND = "\0"  # becomes a space where a letter follows
_AS_THEY_ARE = "+-=<>()[]|/,.*"
# A symbol is one letter, perhaps with a bar, a subscript and a superscript.
_SYMBOL = re.compile(
    rf"(?P<letter>[^\W\d_²])(?P<bar>{_BAR})?(?:_(?P<under>\{{[^{{}}]*\}}|[A-Za-z0-9]+))?(?:(?P<square>²)|\^(?P<over>\{{[^{{}}]*\}}|[A-Za-z0-9]+))?"
)
_TOKEN = re.compile(
    rf"(?P<prose>\([\d, ()]+\)(?=[:,] | [a-z]{{2}})"
    rf"|[^\W\d_²ΣΠ]{{2,}}[\w'{_BAR}]*|'s\b|\ba(?= [a-z]{{2}}))|{_SYMBOL.pattern}|.",
    re.S,
)


def text(plain: str) -> str:
    return "".join(f"${_SYMBOLS[c]}$" if c in _SYMBOLS else _SPECIAL.get(c, c) for c in harmless(plain))


def equation(written: str) -> str:
    """Prose and formulas as a builder's `doc` has them, such as "(3): Σ_k x_ik = 1, if h_i = 1"."""
    pieces: list[tuple[bool, str]] = []
    for token in _TOKEN.finditer(harmless(written)):
        formula = None if token["prose"] else _formula(token)
        # A space or a comma goes with what it follows.
        joins = token[0] in " ,.:" and not (pieces and pieces[-1][0])
        is_math = bool(pieces) and pieces[-1][0] if token[0] == " " else formula is not None and not joins
        piece = (formula or " ") if is_math else text(token[0])
        if pieces and pieces[-1][0] == is_math:
            piece = pieces.pop()[1] + piece
        pieces.append((is_math, piece))
    joined = "".join(f"${piece.strip()}$" + " " * piece.endswith(" ") if math else piece for math, piece in pieces)
    return re.sub(f"{_END_OF_COMMAND}(?=[A-Za-z])", " ", joined).replace(_END_OF_COMMAND, "")


def _formula(token: re.Match[str]) -> str | None:
    """The token in math mode, or None where it has no place there."""
    letter = token["letter"]
    if letter is None:
        return _sign(token[0])
    if (base := _sign(letter)) is None:
        return None
    base = f"\\bar{{{base}}}" if token["bar"] else base
    return base + _script("_", token["under"]) + _script("^", token["over"]) + "^2" * bool(token["square"])


def _script(mark: str, written: str | None) -> str:
    signs = [_sign(sign) or f"\\text{{{text(sign)}}}" for sign in (written or "").strip("{}")]
    return f"{mark}{{{''.join(signs)}}}" if signs else ""


def _sign(sign: str) -> str | None:
    if sign in _SYMBOLS:
        return _SYMBOLS[sign] + _END_OF_COMMAND
    return sign if sign.isascii() and (sign.isalnum() or sign in _AS_THEY_ARE) else None
