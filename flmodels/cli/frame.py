"""What every command does around its work."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

import typer

from flmodels.core.errors import FlmodelsError, InputError
from flmodels.core.options import command_began
from flmodels.core.wording import harmless

if TYPE_CHECKING:
    from flmodels.core.result import Result


@contextmanager
def working(interrupted: str = "interrupted") -> Iterator[None]:
    """Keep standard output for the result, and turn our errors into exit codes."""
    clock = command_began.set(time.monotonic())
    try:
        with redirect_stdout(sys.stderr):
            yield
    except FlmodelsError as error:
        print(f"error: {harmless(str(error))}", file=sys.stderr)
        raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
    except KeyboardInterrupt:
        print(interrupted, file=sys.stderr)
        raise typer.Exit(130) from None
    finally:
        command_began.reset(clock)


@contextmanager
def best_so_far(as_json: bool) -> Iterator[None]:
    """Around `working`: print the result of a search that was interrupted."""
    try:
        yield
    except typer.Exit as ending:
        if result := getattr(ending.__context__, "result", None):
            show(as_json, result.to_dict(), str(result))
        raise


def show(as_json: bool, content: dict[str, Any], text: str) -> None:
    print(json.dumps(content, indent=2, allow_nan=False) if as_json else harmless(text))


def show_check(as_json: bool, result: "Result") -> None:
    show(as_json, result.to_dict(), str(result))
    if result.faults:
        print("\n  - ".join(["the plan fails its check:", *result.faults]), file=sys.stderr)
        raise typer.Exit(1)
