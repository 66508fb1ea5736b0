"""A command: read its flags, call the function of the same name, and print what that returns."""

import gc
import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from typing import Any

import typer
from typer.core import TyperCommand

import flmodels as fl
from flmodels.cli.flags import JSON, Flag
from flmodels.cli.keywords import PLUGIN, plugin_fault, with_users_own
from flmodels.cli.printing import Given, show_interrupted
from flmodels.core import clock
from flmodels.core.errors import FlmodelsError, InputError
from flmodels.core.wording import harmless

INTERRUPTED = 130


@dataclass(frozen=True)
class Command:
    example: str  # it begins with the command's name
    summary: str
    flags: Sequence[Flag]
    show: Callable[[Any, Given], None]
    problem: Callable[[Given], str] | None = None  # whose parameters the flags are, where that is known beforehand
    fixed: Mapping[str, Any] = field(default_factory=dict)  # further keywords for the function
    collects: str | None = None  # a private keyword: a list that the function fills, and `show` is given
    shows_best: bool = False  # after Ctrl-C
    interrupted: str = "interrupted"

    @property
    def name(self) -> str:
        return self.example.split()[0]

    def add_to(self, app: typer.Typer) -> None:
        def run(**typed: Any) -> None:
            given = {name: value for name, value in typed.items() if value is not None}
            given |= {self.collects: []} if self.collects else {}
            self.show(self._answer(given), given)

        run.__signature__ = inspect.Signature([flag.for_typer() for flag in (*self.flags, JSON)])  # type: ignore[attr-defined]
        app.command(self.name, cls=_Help, help=self.summary, short_help=self.summary, epilog=self.example)(run)

    def _answer(self, given: Given) -> Any:
        """Keep standard output for the result, and turn our errors into exit codes."""
        try:
            with redirect_stdout(sys.stderr):
                return self._call(given)
        except FlmodelsError as error:
            print(f"error: {harmless(str(error))}", file=sys.stderr)
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
        except MemoryError:
            print(
                "error: out of memory; use convert to select a part of the instance, and try that part", file=sys.stderr
            )
            raise typer.Exit(1) from None
        except (KeyboardInterrupt, SystemError, ImportError) as error:
            # Compiled code turns a Ctrl-C that it did not expect into an error of its own.
            if not _is_interrupt(error):
                raise
            print(self.interrupted, file=sys.stderr)
            if self.shows_best and (result := getattr(error, "result", None)):
                show_interrupted(result, given)
            raise typer.Exit(INTERRUPTED) from None

    def _call(self, given: Given) -> Any:
        began, keywords = clock.now(), dict(self.fixed)
        keywords |= {self.collects: given[self.collects]} if self.collects else {}
        for flag in self.flags:
            if flag.is_passed and flag.name in given:
                keywords[flag.name] = flag.read(flag.spelling, given[flag.name]) if flag.read else given[flag.name]
        function = _imported(self.name.replace("-", "_"))
        # That imported the library, which a time limit covers too.
        if "_began" in inspect.signature(inspect.unwrap(function)).parameters:
            keywords["_began"] = began
        keywords = with_users_own(function, keywords, self.problem(given) if self.problem else None)
        try:
            return function(**keywords)
        except (FlmodelsError, MemoryError, SystemError):
            raise
        except Exception as error:
            if fault := plugin_fault(error, given.get(PLUGIN.name, ())):
                raise InputError(fault) from None
            raise


def _imported(name: str) -> Any:
    """What is imported stays, so looking through it for garbage would only cost time."""
    gc.disable()
    try:
        return getattr(fl, name)
    finally:
        gc.enable()


def _is_interrupt(error: BaseException | None) -> bool:
    return error is not None and (
        isinstance(error, KeyboardInterrupt) or _is_interrupt(error.__cause__ or error.__context__)
    )


def help_groups(parameters: Sequence[Any], context: Any) -> dict[str, list[tuple[str, str]]]:
    """Under each heading, the flags as they are typed, with their help."""
    groups: dict[str, list[tuple[str, str]]] = {}
    for parameter in parameters:
        if record := parameter.get_help_record(context):
            groups.setdefault(getattr(parameter, "rich_help_panel", None) or "Options", []).append(record)
    return groups


class _Help(TyperCommand):
    """The flags in groups, and an example."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for title, records in help_groups(self.get_params(ctx), ctx).items():
            with formatter.section(title):
                formatter.write_dl(records)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        # It is not wrapped, so that it can be copied.
        formatter.write(f"\nExample:\n  flmodels {self.epilog}\n")
