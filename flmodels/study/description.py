"""A formulation as a reader wants it: as text, as LaTeX, or as data."""

from dataclasses import dataclass
from typing import Any

from flmodels.core import markup
from flmodels.core.wording import count
from flmodels.dispatch.model.outline import Outline, Part
from flmodels.study.typesetting import output
from flmodels.study.typesetting.formulation import Formulation


@dataclass(frozen=True, repr=False)
class Description:
    """A model's sets, variables and constraints, as `describe` returns them. `str()` gives them as text.

    Attributes
    ----------
    title : str
        The problem, the formulation and the instance.
    notes : tuple of str
        Remarks on the model, such as its parameters and how it is solved.
    size : dict
        The model's numbers of `rows`, `columns` and `nonzeros`.
    """

    title: str
    notes: tuple[str, ...]
    size: dict[str, int | None]
    _outline: Outline

    def to_dict(self) -> dict[str, Any]:
        """Return the dictionary that `--json` prints.

        Returns
        -------
        dict
            The title, notes and size, the key `maximise`, and the `sets`, `variables`, `objective` and `constraints`.
        """
        model = self._outline
        return {
            "title": self.title,
            "notes": [*self.notes],
            **self.size,
            "maximise": model.maximise,
            "sets": [*map(_as_data, model.sets)],
            "variables": [*map(_as_data, model.variables)],
            "objective": _as_data(model.objective),
            "constraints": [*map(_as_data, model.constraints)],
        }

    def to_latex(self) -> str:
        """Return the formulation as LaTeX.

        Returns
        -------
        str
            An `align` block and a table of notation, for a document that loads amsmath, amssymb and booktabs.
        """
        return output.for_paper(Formulation(self._outline), [self.title, *self._remarks()])

    def __str__(self) -> str:
        lines = [self.title, *self._remarks()]
        if explained := self._explained():
            lines += ["", "Notation", *(f"  {line}" for line in explained)]
        for heading, parts, noun, label in self._sections():
            lines += ["", heading]
            width = max(len(part.name) for part in parts)
            for part in parts:
                lines.append(f"  {part.name:<{width}}  {_extent(part, noun)}")
                lines += [
                    f"  {'':<{width}}  {line}" for line in (part.doc, part.detail and label + part.detail) if line
                ]
        if separated := self._outline.separated:
            lines += ["", "Added by separate", *(f"  {part.doc}" for part in separated)]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        rows = [
            ("" if place else heading, part.name, part.doc, _extent(part, noun), part.detail and label + part.detail)
            for heading, parts, noun, label in self._sections()
            for place, part in enumerate(parts)
        ]
        headings = ("", "name", "meaning", "size", "as built")
        built = markup.panel("On this instance", markup.table(headings, rows, "<<<<<"), markup.bullets(self._remarks()))
        return markup.panel(self.title) + output.for_notebook(Formulation(self._outline)) + built

    def _repr_latex_(self) -> str:
        return output.for_mathjax(Formulation(self._outline))

    def __repr__(self) -> str:
        return f"<Description of {self.title}>"

    def _remarks(self) -> list[str]:
        nouns = {"rows": "row", "columns": "column", "nonzeros": "non-zero"}
        sizes = (count(number, nouns[name]) for name, number in self.size.items() if number is not None)
        return [", ".join(sizes), *self.notes]

    def _explained(self) -> list[str]:
        model = self._outline
        components = [f"{part.name}: {part.doc}" for part in (*model.parameters, *model.expressions)]
        return [*(f"{symbol}: {meaning}" for symbol, meaning in model.notation.items()), *components]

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


def _as_data(part: Part) -> dict[str, Any]:
    return {key: getattr(part, key) for key in ("name", "size", "over", "doc", "detail", "nonzeros")}


def _extent(part: Part, noun: str) -> str:
    sizes = [count(part.size, noun)] if noun else []
    sizes += [] if part.nonzeros is None else [count(part.nonzeros, "non-zero")]
    return ", ".join([f"over {part.over}"] * bool(part.over) + sizes)
