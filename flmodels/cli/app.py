"""The command line's entry. The library is imported only once a command runs."""

import atexit
import gc
import os
import signal
import sys
from contextlib import suppress
from typing import Annotated

import typer
from typer import Option

import flmodels as fl
from flmodels.cli import instances, models, plans, studies
from flmodels.cli.command import INTERRUPTED

app = typer.Typer(
    help="Assign a cruise level to each flight of a day, to remove conflicts at minimum cost.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (*instances.COMMANDS, *plans.COMMANDS, *models.COMMANDS, *studies.COMMANDS):
    command.add_to(app)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="flmodels")
    except SystemExit as ending:
        if ending.code == INTERRUPTED:
            _leave_at_once()
        raise
    finally:
        # Python would go through every object of a large model once more as it ends.
        gc.freeze()


def _leave_at_once() -> None:
    """Without waiting for threads, one of which may be compiling."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # If a Python lacks this, the solvers' processes still end by themselves with this one.
    getattr(atexit, "_run_exitfuncs", lambda: None)()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(INTERRUPTED)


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
