"""Plain text for LaTeX. Nothing in it can come out as a command."""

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
_SMALL = "alpha beta gamma delta zeta eta theta iota kappa mu nu xi pi rho sigma tau upsilon phi chi psi omega"
_CAPITAL = "Gamma Delta Theta Xi Upsilon Phi Psi Omega"
GREEK = {
    **{unicodedata.lookup(f"GREEK SMALL LETTER {name}"): f"\\{name}" for name in _SMALL.split()},
    **{unicodedata.lookup(f"GREEK CAPITAL LETTER {name}"): f"\\{name}" for name in _CAPITAL.split()},
    **{"λ": r"\lambda", "ε": r"\varepsilon", "ϵ": r"\epsilon", "ϕ": r"\phi", "Λ": r"\Lambda", "ℓ": r"\ell"},
}
RELATIONS = {
    **{"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "∈": r"\in", "∉": r"\notin"},
    **{"⊆": r"\subseteq", "⊂": r"\subset", "⇔": r"\Leftrightarrow", "⇒": r"\Rightarrow", "→": r"\to"},
}
OPERATORS = {
    **{"−": "-", "×": r"\times", "·": r"\cdot", "±": r"\pm"},
    **{"∪": r"\cup", "∩": r"\cap", "∖": r"\setminus", "∧": r"\wedge", "∨": r"\vee"},
}
SYMBOLS = {
    **GREEK,
    **RELATIONS,
    **OPERATORS,
    **{"Σ": r"\sum", "∑": r"\sum", "Π": r"\prod", "∏": r"\prod", "∀": r"\forall", "∃": r"\exists", "¬": r"\neg"},
    **{"∞": r"\infty", "∅": r"\emptyset", "…": r"\dots", "√": r"\surd", "²": "{}^2", "⁺": "{}^+", "′": r"{}^\prime"},
    **{"⌊": r"\lfloor", "⌋": r"\rfloor", "⌈": r"\lceil", "⌉": r"\rceil"},
    **{"ℝ": r"\mathbb{R}", "ℤ": r"\mathbb{Z}", "ℕ": r"\mathbb{N}", "\u0304": r"\bar{}"},
}
# MathJax knows no commands inside \text, so these signs stand outside it.
_OUTSIDE_TEXT = {
    **SYMBOLS,
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{"\\": r"\backslash", "^": r"\hat{\ }", "~": r"\sim", "<": "<", ">": ">", "|": "|"},
}
_RUN_OR_SIGN = re.compile(f"([^{re.escape(''.join(_OUTSIDE_TEXT))}]+)|(.)")


def text(plain: str) -> str:
    return "".join(f"${SYMBOLS[c]}$" if c in SYMBOLS else _SPECIAL.get(c, c) for c in harmless(plain))


def text_in_formula(plain: str) -> str:
    """For math mode, in LaTeX and in MathJax."""
    found = _RUN_OR_SIGN.findall(harmless(plain).replace("\n", " "))
    return "".join(f"\\text{{{run}}}" if run else f"{{{_OUTSIDE_TEXT[sign]}}}" for run, sign in found)


def comment(plain: str) -> str:
    return "% " + " ".join(harmless(plain).split())
