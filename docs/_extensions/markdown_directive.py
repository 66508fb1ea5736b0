"""What the directives share: each writes Markdown, which is then parsed as a part of its page."""

import re
from collections.abc import Iterable, Sequence

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

_BARE_BAR = re.compile(r"(?<!\\)\|")  # it would end a cell, even inside code


class MarkdownDirective(SphinxDirective):
    def markdown(self) -> Iterable[str]:
        """The paragraphs, tables and other blocks."""
        raise NotImplementedError

    def run(self) -> list[nodes.Node]:
        return self.parse_text_to_nodes("\n\n".join(self.markdown()), allow_section_headings=True)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], sides: str = "") -> str:
    """`sides` has a "<" or a ">" for each column."""
    rule = ["---:" if side == ">" else "---" for side in sides or "<" * len(headings)]
    lines = [headings, rule, *rows]
    return "\n".join("| " + " | ".join(_BARE_BAR.sub(r"\\|", cell) for cell in line) + " |" for line in lines)
