"""A formulation for a paper, and for MathJax in a notebook."""

from collections.abc import Iterator, Sequence
from itertools import count

from flmodels.core import markup
from flmodels.study import latex
from flmodels.study.typesetting.formulation import Formulation
from flmodels.study.typesetting.lines import lines_of, width
from flmodels.study.typesetting.words import in_text_mode, runs

_ENTRIES_A_PAGE = 28  # a tabular cannot go on to the next page
_WIDEST_SYMBOL = 16.0  # em


def for_paper(formulation: Formulation, remarks: Sequence[str]) -> str:
    comments = map(latex.comment, [*remarks, "Needs amsmath, amssymb and booktabs."])
    return "\n".join([*comments, *_align(formulation), *_tables(formulation)])


def for_mathjax(formulation: Formulation) -> str:
    """Each row has a tag, since a notebook numbers none by itself."""
    numbers = count(1)
    lines = lines_of(formulation.rows, formulation.maximise)
    tagged = [str(line) + (rf" \tag{{{next(numbers)}}}" if line.is_numbered else "") for line in lines]
    return "\\begin{align*}\n" + " \\\\\n".join(tagged) + "\n\\end{align*}"


def for_notebook(formulation: Formulation) -> str:
    """HTML. MathJax knows no tabular, so the notation is a table of the page."""
    rows = [
        ([(False, "" if place else heading)], [(True, entry.symbol)], list(runs(entry.meaning)))
        for heading, entries in formulation.notation.items()
        for place, entry in enumerate(entries)
    ]
    return markup.equations(for_mathjax(formulation)) + markup.table_with_formulas(rows)


def _align(formulation: Formulation) -> Iterator[str]:
    yield r"\begingroup\allowdisplaybreaks"
    yield r"\begin{align}"
    lines = lines_of(formulation.rows, formulation.maximise)
    for number, line in enumerate(lines, 1):
        if line.comment:
            yield "  " + latex.comment(line.comment)
        yield f"  {line}" + r" \notag" * (not line.is_numbered) + r" \\" * (number < len(lines))
    yield r"\end{align}"
    yield r"\endgroup"


def _tables(formulation: Formulation) -> Iterator[str]:
    entries = [(heading, entry) for heading, own in formulation.notation.items() for entry in own]
    symbols = min(max((width(entry.symbol) for _, entry in entries), default=0) + 1, _WIDEST_SYMBOL)
    meanings = rf"\dimexpr\linewidth-{max(symbols, 5):.0f}em-2\tabcolsep\relax"
    for first in range(0, len(entries), _ENTRIES_A_PAGE):
        yield r"\begin{center}"
        yield rf"\begin{{tabular}}{{@{{}}p{{{max(symbols, 5):.0f}em}}p{{{meanings}}}@{{}}}}"
        above = None
        for heading, entry in entries[first : first + _ENTRIES_A_PAGE]:
            if heading != above:
                yield r"  \midrule" if above else r"  \toprule"
                yield rf"  \multicolumn{{2}}{{@{{}}l}}{{\emph{{{heading}}}}} \\"
            above = heading
            yield rf"  ${entry.symbol}$ & \raggedright {in_text_mode(entry.meaning)} \tabularnewline"
        yield r"  \bottomrule"
        yield r"\end{tabular}"
        yield r"\end{center}"
