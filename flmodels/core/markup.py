"""HTML for a notebook. Every text is escaped here, so a name from a file stays text."""

from collections.abc import Iterable, Sequence
from html import escape

from flmodels.core.wording import harmless

_NO_MATHJAX = "tex2jax_ignore mathjax_ignore"  # or it would read what stands between two dollar signs


def panel(title: str, *parts: str) -> str:
    return f'<div class="{_NO_MATHJAX}"><p><b>{_text(title)}</b></p>{"".join(parts)}</div>'


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], sides: str) -> str:
    """`sides` has a "<" or a ">" for each column. Empty headings are left out."""

    def line(tag: str, cells: Sequence[str]) -> str:
        aligns = ("left" if side == "<" else "right" for side in sides)
        tagged = (
            f'<{tag} style="text-align: {a}">{_text(cell)}</{tag}>' for a, cell in zip(aligns, cells, strict=True)
        )
        return f"<tr>{''.join(tagged)}</tr>"

    head = f"<thead>{line('th', headings)}</thead>" if any(headings) else ""
    return f'<table style="margin-left: 0">{head}<tbody>{"".join(line("td", row) for row in rows)}</tbody></table>'


def equations(math: str) -> str:
    return f"<div>$${escape(math, quote=False)}$$</div>"


def table_with_formulas(rows: Iterable[Sequence[Sequence[tuple[bool, str]]]]) -> str:
    """A cell has stretches of math mode (True) and of plain text (False). It must stand outside a panel."""

    def cell(stretches: Sequence[tuple[bool, str]]) -> str:
        pieces = (
            f"\\({escape(text, quote=False)}\\)" if is_math else f'<span class="{_NO_MATHJAX}">{_text(text)}</span>'
            for is_math, text in stretches
        )
        return f'<td style="text-align: left">{"".join(pieces)}</td>'

    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return f'<table style="margin-left: 0"><tbody>{body}</tbody></table>'


def bullets(lines: Iterable[str], heading: str = "") -> str:
    items = "".join(f"<li>{_text(line)}</li>" for line in lines)
    return items and f"{heading and f'<p>{_text(heading)}</p>'}<ul>{items}</ul>"


def _text(plain: str) -> str:
    return escape(harmless(plain))
