"""The command line's entry. The library is imported only once a command runs."""

import sys
from typing import Annotated

import typer
from typer import Option

import flmodels as fl
from flmodels.cli import instances, models, plans, studies

app = typer.Typer(
    help="Give each flight of a day a cruise level, so that conflicts vanish at the least cost.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for group in (instances, plans, models, studies):
    app.add_typer(group.commands)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="flmodels")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"flmodels {fl.__version__}")
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass
