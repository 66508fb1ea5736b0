"""HTML for a notebook. Every text is escaped here, so a name from a file stays text."""

from collections.abc import Iterable, Sequence
from html import escape

from flmodels.core.wording import harmless


def panel(title: str, *parts: str) -> str:
    # The classes keep MathJax from reading what stands between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{_text(title)}</b></p>{"".join(parts)}</div>'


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


def bullets(lines: Iterable[str], heading: str = "") -> str:
    items = "".join(f"<li>{_text(line)}</li>" for line in lines)
    return items and f"{heading and f'<p>{_text(heading)}</p>'}<ul>{items}</ul>"


def _text(plain: str) -> str:
    return escape(harmless(plain))
