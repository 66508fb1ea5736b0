"""What the directives share: each writes Markdown, which is then parsed as a part of its page."""

from collections.abc import Iterable, Sequence

from docutils import nodes
from sphinx.util.docutils import SphinxDirective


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
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def plain(text: str) -> str:
    """Text that Markdown leaves as it is."""
    return "".join("\\" + sign if sign in "\\`*_<>[]$#" else sign for sign in text)
