"""The directives `command-list` and `commands`, which show the commands' help."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import typer
from sphinx.application import Sphinx

from flmodels.cli.app import app as flmodels_app
from flmodels.cli.command import help_groups
from flmodels.study.tables import markdown_text
from markdown_directive import MarkdownDirective, table

Flags = tuple[tuple[str, str], ...]  # each as it is typed, and its help

_COMMANDS = typer.main.get_command(flmodels_app).commands
_OWN = "Arguments and flags"
_LEAST_SHARING = 3  # a group of flags that so many commands have is listed once


class CommandList(MarkdownDirective):
    def markdown(self) -> Iterator[str]:
        rows = [
            (f"{{ref}}`{name} <command-{name}>`", markdown_text(command.help)) for name, command in _COMMANDS.items()
        ]
        yield table(("command", "what it does"), rows)


class Commands(MarkdownDirective):
    def markdown(self) -> Iterator[str]:
        groups = {name: _groups_of(command) for name, command in _COMMANDS.items()}
        uses = Counter(group for own in groups.values() for group in own.items())
        shared: dict[str, Flags] = {}
        for (title, flags), times in uses.most_common():
            if times >= _LEAST_SHARING and title != _OWN:
                shared.setdefault(title, flags)

        for name, command in _COMMANDS.items():
            yield f"(command-{name})=\n## `{name}`"
            yield markdown_text(command.help)
            usage = " ".join(command.collect_usage_pieces(typer.Context(command))).replace("{", "").replace("}", "")
            yield f"The usage is `flmodels {name} {usage}`. For example:"
            yield f"```sh\nflmodels {command.epilog}\n```"
            common = [title for title, flags in groups[name].items() if shared.get(title) == flags]
            for title, flags in groups[name].items():
                if title not in common:
                    yield _flag_table(title, flags)
            if common:
                yield (
                    "It also takes the flags under " + "; ".join(f"{{ref}}`{_label(title)}`" for title in common) + "."
                )
        yield "## Flags that several commands share"
        for title in sorted(shared, key=[*groups["solve"], *shared].index):
            yield f"({_label(title)})=\n### {title}"
            yield _flag_table("flag", shared[title])


def _groups_of(command: Any) -> dict[str, Flags]:
    groups: dict[str, Flags] = {}
    for heading, flags in help_groups(command.params, typer.Context(command)).items():
        title = _OWN if heading in ("Arguments", "Options", "Solving") else heading
        groups[title] = (*groups.get(title, ()), *flags)
    return groups


def _flag_table(title: str, flags: Flags) -> str:
    return table(
        (title, "meaning"), [(f"`{re.sub(r' <.*>$', '', typed)}`", markdown_text(text)) for typed, text in flags]
    )


def _label(title: str) -> str:
    return "flags-" + "-".join(title.lower().replace(",", "").split())


def setup(app: Sphinx) -> None:
    app.add_directive("command-list", CommandList)
    app.add_directive("commands", Commands)
