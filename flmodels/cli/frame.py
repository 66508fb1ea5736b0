"""What every command does around its work."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

import typer

import flmodels as fl
from flmodels.core.errors import FlmodelsError, InputError
from flmodels.core.options import command_began
from flmodels.core.wording import count, harmless

if TYPE_CHECKING:
    from flmodels.core.result import Result

INTERRUPTED = 130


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
    except MemoryError:
        print("error: the memory ran out; try a part of the day, which convert can write", file=sys.stderr)
        raise typer.Exit(1) from None
    except (KeyboardInterrupt, SystemError, ImportError) as error:
        # Compiled code turns a Ctrl-C that it did not expect into an error of its own.
        if not _is_interrupt(error):
            raise
        print(interrupted, file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
    finally:
        command_began.reset(clock)


def _is_interrupt(error: BaseException | None) -> bool:
    return error is not None and (
        isinstance(error, KeyboardInterrupt) or _is_interrupt(error.__cause__ or error.__context__)
    )


@contextmanager
def best_so_far(as_json: bool) -> Iterator[None]:
    """Around `working`: print the result of a search that was interrupted."""
    try:
        yield
    except typer.Exit as ending:
        if result := getattr(ending.__context__, "result", None):
            show(as_json, result.to_dict(), str(result))
            if result.plan is None:
                print("there was no plan yet, so none is written", file=sys.stderr)
        raise


def show(as_json: bool, content: dict[str, Any], text: str) -> None:
    print(json.dumps(content, indent=2, allow_nan=False) if as_json else harmless(text))


def show_check(as_json: bool, result: "Result") -> None:
    show(as_json, result.to_dict(), str(result))
    if result.faults:
        print("\n  - ".join(["the plan fails its check:", *result.faults]), file=sys.stderr)
        raise typer.Exit(1)


def show_written(as_json: bool, day: "fl.Instance", out: str) -> None:
    show(as_json, {"name": day.name, "flights": len(day), "out": out}, f"wrote {count(len(day), 'flight')} to {out}")
