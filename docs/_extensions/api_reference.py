"""Shorten the API reference: the keywords that many functions share are listed once, by the directive `keywords`."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from sphinx.application import Sphinx

from flmodels.api import keywords
from flmodels.core.registry import Declared
from markdown_directive import MarkdownDirective, table

_SOLVER = {name: one for name, one in keywords.SOLVING.items() if name != "dec"}  # only `export` has that one
_GROUPS = {"solver": _SOLVER, "problem": keywords.PARAMETERS, "reading": keywords.READING}
_SHARED = {name: group for group, declared in _GROUPS.items() for name in declared}
_SECTION = re.compile(r"(?ms)^Other Parameters\n-+\n(.*?)\n(?=Raises\n)")
_REST = re.compile(r"(?m)^\*\*(\w+).*\n(?: {4}.*\n)+")
_ENTRY = re.compile(r"(?m)^(\w+) : .*\n(?: {4}.*\n)+")


class Keywords(MarkdownDirective):
    required_arguments = 1

    def markdown(self) -> Iterator[str]:
        group = self.arguments[0]
        headings = ["keyword", "default", "meaning", *["problems"] * (group == "problem")]
        rows = [
            [f"`{one.name}`", one.default_text(), _meaning(one), ", ".join(f"`{name}`" for name in one.defaults)]
            for one in _GROUPS[group].values()
        ]
        yield table(headings, [row[: len(headings)] for row in rows])


def _meaning(keyword: Declared) -> str:
    values = ", ".join(f"`{choice}`" for choice in keyword.choices)
    return f"{keyword.doc} The values are {values}." if values else keyword.doc


def _skip_repeated(app: Sphinx, what: str, name: str, member: Any, skip: bool, options: Any) -> bool:
    """A class lists its properties among its attributes."""
    return skip or isinstance(member, property | cached_property)


def _shared_keywords(function: Any) -> list[str]:
    section = _SECTION.search(inspect.getdoc(function) or "")
    return [name for name in _ENTRY.findall(section[1]) if name in _SHARED] if section else []


def _short_signature(app: Sphinx, what: str, name: str, function: Any, *_: Any) -> tuple[str, None] | None:
    if what != "function" or not (shared := _shared_keywords(function)):
        return None
    parameters = inspect.signature(function).parameters.values()
    own = [one for one in parameters if one.name not in shared and one.kind != one.VAR_KEYWORD]
    rest = inspect.Parameter(_REST.search(function.__doc__)[1], inspect.Parameter.VAR_KEYWORD)
    return str(inspect.Signature([*(one.replace(annotation=one.empty) for one in own), rest])), None


def _short_docstring(app: Sphinx, what: str, name: str, function: Any, options: Any, lines: list[str]) -> None:
    if what != "function" or not (shared := _shared_keywords(function)):
        return
    groups = dict.fromkeys(_SHARED[keyword] for keyword in shared)
    links = ", ".join(f":ref:`keywords-{group}`" for group in groups)

    def shortened(section: re.Match[str]) -> str:
        kept = "".join(entry[0] for entry in _ENTRY.finditer(section[1]) if entry[1] not in shared)
        return f"Other Parameters\n----------------\n{kept}\n" if kept else ""

    linked = _REST.sub(lambda rest: f"{rest[0]}    See {links}.\n", "\n".join(lines))
    lines[:] = _SECTION.sub(shortened, linked).split("\n")


def setup(app: Sphinx) -> None:
    app.add_directive("keywords", Keywords)
    app.connect("autodoc-skip-member", _skip_repeated)
    app.connect("autodoc-process-signature", _short_signature)
    app.connect("autodoc-process-docstring", _short_docstring, priority=400)  # before napoleon
