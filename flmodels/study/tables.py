"""A table for a reader: as text, HTML, Markdown or LaTeX."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from flmodels.core import markup
from flmodels.core.wording import aligned, harmless
from flmodels.formats.output import whole_file
from flmodels.study import latex

_ROWS_A_PAGE = 40
_MISSING = "–"
_LEAST_WITHOUT_DECIMALS = 100_000  # six digits, and never an exponent


@dataclass(frozen=True)
class Column:
    heading: str
    form: str = ",.6g"  # of a number


@dataclass(frozen=True)
class Table:
    """`columns` says which of the frame's are shown, and how."""

    frame: pd.DataFrame
    columns: Mapping[str, Column]

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns.values()]

    @property
    def numeric(self) -> list[bool]:
        return [is_numeric_dtype(self.frame[name]) and not is_bool_dtype(self.frame[name]) for name in self.columns]

    def cells(self) -> Iterator[list[tuple[str, float | None]]]:
        """For each row, each cell's text, and its value where that is a number."""
        kinds = list(zip(self.columns.values(), self.numeric, strict=True))
        for values in self.frame[list(self.columns)].itertuples(index=False):
            yield [_cell(value, column.form, numeric) for value, (column, numeric) in zip(values, kinds, strict=True)]

    def _texts(self) -> list[list[str]]:
        return [self.headings, *([text for text, _ in row] for row in self.cells())]

    def _sides(self) -> str:
        return "".join(">" if numeric else "<" for numeric in self.numeric)

    def to_text(self) -> str:
        return "\n".join(aligned(self._texts(), self._sides()))

    def to_html(self) -> str:
        return markup.table(self.headings, self._texts()[1:], self._sides())

    def to_markdown(self) -> str:
        rows = [list(map(markdown_text, row)) for row in self._texts()]
        rows.insert(1, ["---:" if numeric else "---" for numeric in self.numeric])
        return "".join(f"| {' | '.join(row)} |\n" for row in rows)

    def to_latex(self) -> str:
        head, *body = (" & ".join(map(latex.text, row)).replace(_MISSING, "--") + r" \\" for row in self._texts())
        sides, top = "".join("r" if numeric else "l" for numeric in self.numeric), [r"\toprule", head, r"\midrule"]
        if len(body) > _ROWS_A_PAGE:
            opening = [
                "% Needs booktabs and longtable, and may need a landscape page. Compile twice.",
                r"{\tiny\setlength{\tabcolsep}{2pt}",
            ]
            kind, top = "longtable", [*top, r"\endhead"]
        else:
            fitted = r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
            kind, opening = (
                "tabular",
                ["% Needs booktabs and graphicx. It shrinks if it is wider than the text.", fitted],
            )
        lines = [*opening, f"\\begin{{{kind}}}{{{sides}}}", *top, *body, r"\bottomrule", f"\\end{{{kind}}}}}"]
        return "\n".join(lines) + "\n"

    def write(self, folder: Path, stem: str) -> None:
        """As Markdown and as LaTeX."""
        for suffix, text in ((".md", self.to_markdown()), (".tex", self.to_latex())):
            with whole_file(folder / f"{stem}{suffix}") as stream:
                stream.write(text)


def records_of(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Its rows as JSON holds them."""
    return json.loads(frame.to_json(orient="records", double_precision=15))


def _cell(value: Any, form: str, numeric: bool) -> tuple[str, float | None]:
    if pd.isna(value):
        return _MISSING, None
    if numeric:
        whole = form.endswith("g") and (float(value).is_integer() or abs(value) >= _LEAST_WITHOUT_DECIMALS)
        return format(value + 0, ",.0f" if whole else form), float(value)
    return harmless(str(value)).replace("\n", " "), None


def markdown_text(text: str) -> str:
    """Escaped, so that Markdown shows it as it is."""
    return re.sub(r"([\\`*_\[\]<>|&~$!@])", r"\\\1", text)
