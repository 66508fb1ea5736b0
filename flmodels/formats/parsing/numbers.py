"""Numbers as people write them: with a decimal point or comma, and perhaps with thousands set apart."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from flmodels.core.reading import reading
from flmodels.formats.schema import Column
from flmodels.formats.sheet import Sheet

_OTHER = {".": ",", ",": "."}
_WORDS = {".": "point", ",": "comma"}
_EXPONENT = "([eE][+-]?[0-9]+)?"
_PLAIN = rf"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+){_EXPONENT}|[+-]?[iI]nf"
_SPACES = "[ '’]"
_LARGEST_WRITTEN_FT = 99_900


def floats(texts: pd.Series) -> pd.Series | None:
    """The usual case, at full speed: every cell is a plain number, or is missing."""
    try:
        return pd.Series(pa.array(texts).cast(pa.float64()).to_numpy(zero_copy_only=False), texts.index)
    except pa.ArrowInvalid:
        return None


def _either(mark: str) -> str:
    """1.500 and 1,500 are either one and a half, or fifteen hundred."""
    return rf"[+-]?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}"


def _grouped(decimal: str) -> str:
    return rf"[+-]?[1-9][0-9]{{0,2}}([{_OTHER[decimal]}][0-9]{{3}})+([{decimal}][0-9]+)?"


def _decimal(mark: str) -> str:
    return rf"[+-]?[0-9]*[{mark}][0-9]+{_EXPONENT}"


class Numbers:
    """The numbers of one table. A cell that shows what its mark means settles that for the cells that do not."""

    def __init__(self, sheet: Sheet, texts: Mapping[str, pd.Series], rules: Mapping[str, Column]) -> None:
        self._sheet, self._rules, self._written = sheet, rules, texts
        self._plain = {name: floats(cells) for name, cells in texts.items()}
        self._texts = {
            name: cells if self._plain[name] is not None else _tidied(cells) for name, cells in texts.items()
        }
        odd = (cells for name, cells in self._texts.items() if self._plain[name] is None)
        has_commas = any(cells.str.contains(",", regex=False).any() for cells in odd)
        # A file with commas between its fields was not saved where commas are decimals.
        self._points_are_decimal = not has_commas and (
            sheet.delimiter == "," or (sheet.delimiter != ";" and reading().decimal != "comma")
        )
        self._shown: dict[str, tuple[bool, bool]] = {}

    def read(self, name: str) -> tuple[pd.Series, pd.Series]:
        """The values, and which cells are no numbers. Those that could be two numbers are reported."""
        plain, texts = self._plain[name], self._texts[name]
        if plain is not None and self._points_are_decimal and self._rules[name].kind != "level":
            return plain, pd.Series(False, texts.index)
        spelled, open_cells = texts, pd.Series(False, texts.index)
        for mark, other in _OTHER.items():
            either = texts.str.fullmatch(_either(mark))
            is_decimal = self._is_decimal(mark, name) if either.any() else True
            if is_decimal is None:
                cause = f"has a {_WORDS[mark]} that may mark decimals or thousands; give --decimal point or comma"
                self._sheet.report(either, self._written[name], f"{name} {{}} {cause}")
                open_cells |= either
            thousands = texts.str.fullmatch(_grouped(other)) & ~(either & bool(is_decimal))
            spelled = spelled.mask(thousands, texts[thousands].str.replace(mark, ""))
        spelled = spelled.str.replace(",", ".")
        is_number = spelled.str.fullmatch(_PLAIN)
        values = floats(spelled.where(is_number & ~open_cells))
        assert values is not None
        return values, ~is_number & texts.notna()

    def _is_decimal(self, mark: str, name: str) -> bool | None:
        kind, given = self._rules[name].kind, reading().decimal
        if mark == "." and self._points_are_decimal and kind != "level":
            return True
        (own, _), (other, other_with_groups) = self._shows(mark), self._shows(_OTHER[mark])
        if own and not other:
            return True
        if given:
            return given == _WORDS[mark]
        if own:
            return None
        if other_with_groups or (other and kind == "altitude"):
            return False
        if kind == "level":
            return None if mark == "." and self._points_are_decimal else False
        return True if mark == "." and not other and self._sheet.delimiter != ";" else None

    def _shows(self, mark: str) -> tuple[bool, bool]:
        """Whether a cell proves this mark decimal, and whether one proves the other a mark of thousands."""
        if mark not in self._shown:
            decimal = grouped = False
            for name, texts in self._texts.items():
                either, rule = texts.str.fullmatch(_either(mark)), self._rules[name]
                most = _LARGEST_WRITTEN_FT if rule.kind in ("level", "altitude") else rule.most
                too_large = np.abs(texts[either].str.replace(mark, "").astype(float)) > most
                decimal |= bool(too_large.any() or (texts.str.fullmatch(_decimal(mark)) & ~either).any())
                grouped |= bool(
                    (texts.str.fullmatch(_grouped(mark)) & ~texts.str.fullmatch(_either(_OTHER[mark]))).any()
                )
            self._shown[mark] = decimal or grouped, grouped
        return self._shown[mark]


def _tidied(texts: pd.Series) -> pd.Series:
    texts = texts.str.replace("^[−–]", "-", regex=True)
    spaced = texts.str.fullmatch(rf"[+-]?[0-9]{{1,3}}({_SPACES}[0-9]{{3}})+([.,][0-9]+)?")
    return texts.mask(spaced, texts[spaced].str.replace(_SPACES, "", regex=True))
