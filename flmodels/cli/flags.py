"""A flag, and those that several commands take."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any

from typer import Argument, Option

from flmodels.cli.values import parameter_values

REQUIRED = inspect.Parameter.empty
SOLVING, READING = "Solving", "Reading files"  # groups in --help


@dataclass(frozen=True)
class Flag:
    """`name` is the keyword of the command's function. A value of None leaves that at its default."""

    name: str
    metavar: str
    help: str
    type: Any = str
    default: Any = None
    group: str = "Options"
    spellings: tuple[str, ...] = ()  # by default --name
    read: Callable[[str, Any], Any] | None = None  # from the flag and its text, to the function's value
    is_passed: bool = True  # False for one that only changes what is printed

    @property
    def spelling(self) -> str:
        return self.spellings[0] if self.spellings else f"--{self.name.replace('_', '-')}"

    def but(self, help: str, **changes: Any) -> "Flag":
        return replace(self, help=help, **changes)

    def for_typer(self) -> inspect.Parameter:
        about: dict[str, Any] = {"metavar": self.metavar or None, "help": self.help, "rich_help_panel": self.group}
        info = Argument(**about) if self.group == "Arguments" else Option(*self.spellings or [self.spelling], **about)
        kind = Annotated[self.type | None, info]  # type: ignore[name-defined]
        return inspect.Parameter(self.name, inspect.Parameter.KEYWORD_ONLY, default=self.default, annotation=kind)


def argument(name: str, metavar: str, help: str, type: Any = str, default: Any = REQUIRED) -> Flag:
    return Flag(name, metavar, help, type, default, "Arguments")


def switch(name: str, help: str, **more: Any) -> Flag:
    return Flag(name, "", help, bool, **more)


INSTANCE = argument(
    "instance", "INSTANCE", "A bundled name, lib:NAME, a folder, zip or workbook, or a file of traffic."
)
PLAN = argument("plan", "PLAN.csv", "A plan, as solve writes it.")
PROBLEM = Flag("problem", "NAME", "The problem. See 'flmodels list'.  [default: colouring, or a lib: entry's own]")
METHOD = Flag(
    "method",
    "NAME",
    "The method. See 'flmodels list'. lagrangian:NAME and branch-and-price:NAME decompose that formulation.",
    default="auto",
)
PLAN_OUT = Flag("out", "PLAN.csv", "Where to write the plan.")
FORCE = switch("force", "Replace another instance in that folder.")
INSTANCE_OUT = Flag("out", "DIR", "The instance folder to write.", default=REQUIRED), FORCE
JSON = switch("json", "Print one JSON object.", is_passed=False)
COLOURS = Flag("colours", "K", "Levels for a DIMACS graph.", int, group=READING, spellings=("--colours", "--colors"))
JITTER = Flag("jitter", "MIN", "Each take-off is early or late by up to so many minutes.", float, 3)
RUNS = Flag("runs", "N", "How many times the day is flown.", int, 1_000)
SOLVER = Flag("solver", "NAME", "The solver.  [default: highs or cpsat, by the method]", group=SOLVING)
TIME_LIMIT = Flag("time_limit", "SEC", "For the whole command.", float, 60, SOLVING)
GAP = Flag("gap", "SHARE", "Stop at this relative gap, such as 0.01.  [default: 0]", float, group=SOLVING)
THREADS = Flag("threads", "N", "How many cores to use.  [default: all]", int, group=SOLVING)
SEED = Flag("seed", "N", "For the search and the solver.", int, group=SOLVING)
REDUCE = switch(
    "reduce", "Shrink the data first.  [default: only for auto]", group=SOLVING, spellings=("--reduce/--no-reduce",)
)
LOG = switch("log", "Show the solver's log, on standard error.", group=SOLVING)
OPTION = Flag(
    "solver_options",
    "NAME=VALUE",
    "Set one of the solver's own options. SOLVER:NAME is for that solver alone.",
    list[str],
    group=SOLVING,
    spellings=("--option",),
    read=parameter_values,
)
PRESOLVE = switch(
    "presolve", "The solver's presolve.  [default: on]", group=SOLVING, spellings=("--presolve/--no-presolve",)
)
TUNING = (
    OPTION,
    PRESOLVE,
    switch("cuts", "The solver's cutting planes.  [default: on]", group=SOLVING, spellings=("--cuts/--no-cuts",)),
    Flag("node_limit", "N", "Stop after so many nodes. With 1, only the root is solved.", int, group=SOLVING),
)
