"""A formulation as a reader wants it: as text, as LaTeX, or as data."""

from dataclasses import asdict, dataclass
from typing import Any

from flmodels.core import markup
from flmodels.core.wording import count
from flmodels.dispatch.model.outline import Outline, Part
from flmodels.study import latex


@dataclass(frozen=True, repr=False)
class Description:
    """What `describe` returns. `str()` gives it as text.

    Attributes
    ----------
    title : str
        The problem, the formulation and the instance.
    notes : tuple of str
        What the reader of the model must know.
    size : dict
        Its `rows`, `columns` and `nonzeros`.
    """

    title: str
    notes: tuple[str, ...]
    size: dict[str, int | None]
    _outline: Outline

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {"title": self.title, "notes": [*self.notes], **self.size, **asdict(self._outline)}

    def to_latex(self) -> str:
        """A fragment for a document that loads amsmath."""
        lines = [f"\\paragraph{{{latex.text(self.title)}}}", latex.text(" ".join(map(_sentence, self._remarks())))]
        for heading, parts, noun, label in self._sections():
            lines += ["", f"\\subparagraph{{{heading}}}", r"\begin{description}"]
            for part in parts:
                lines.append(f"\\item[{{\\texttt{{{latex.text(part.name)}}}}}] {latex.text(_extent(part, noun))}")
                lines += [f"  \\newline {latex.equation(part.doc)}"] * bool(part.doc)
                lines += [f"  \\newline {{\\small {latex.text(label + part.detail)}}}"] * bool(part.detail)
            lines.append(r"\end{description}")
        return "\n".join(lines)

    def __str__(self) -> str:
        lines = [self.title, *self._remarks()]
        for heading, parts, noun, label in self._sections():
            lines += ["", heading]
            width = max(len(part.name) for part in parts)
            for part in parts:
                lines.append(f"  {part.name:<{width}}  {_extent(part, noun)}")
                lines += [
                    f"  {'':<{width}}  {line}" for line in (part.doc, part.detail and label + part.detail) if line
                ]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        rows = [
            ("" if place else heading, part.name, part.doc, _extent(part, noun), part.detail and label + part.detail)
            for heading, parts, noun, label in self._sections()
            for place, part in enumerate(parts)
        ]
        headings = ("", "name", "meaning", "size", "as built")
        return markup.panel(self.title, markup.table(headings, rows, "<<<<<"), markup.bullets(self._remarks()))

    def __repr__(self) -> str:
        return f"<Description of {self.title}>"

    def _remarks(self) -> list[str]:
        nouns = {"rows": "row", "columns": "column", "nonzeros": "non-zero"}
        sizes = (count(number, nouns[name]) for name, number in self.size.items() if number is not None)
        return [", ".join(sizes), *self.notes]

    def _sections(self) -> list[tuple[str, list[Part], str, str]]:
        """A heading, its parts, what their sizes count, and the words before their details."""
        model = self._outline
        sections = [
            ("Sets", model.sets, "member", "first: "),
            ("Variables", model.variables, "column", ""),
            ("Maximise" if model.maximise else "Minimise", [model.objective], "", "here: "),
            ("Subject to", model.constraints, "row", "first: "),
        ]
        return [section for section in sections if section[1]]


def _sentence(remark: str) -> str:
    return remark.removesuffix(".") + "."


def _extent(part: Part, noun: str) -> str:
    sizes = [count(part.size, noun)] if noun else []
    sizes += [] if part.nonzeros is None else [count(part.nonzeros, "non-zero")]
    return ", ".join([f"over {part.over}"] * bool(part.over) + sizes)
