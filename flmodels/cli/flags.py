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
    "instance",
    "INSTANCE",
    "The instance: the name of a bundled instance, lib:NAME for a library entry, a folder, a zip file, a workbook,"
    " or a traffic file.",
)
PLAN = argument("plan", "PLAN.csv", "A plan file, as written by solve.")
PROBLEM = Flag(
    "problem", "NAME", "The problem. See 'flmodels list'.  [default: colouring, or the problem of a library entry]"
)
METHOD = Flag(
    "method",
    "NAME",
    "The method. See 'flmodels list'. lagrangian:NAME and branch-and-price:NAME decompose that formulation.",
    default="auto",
)
PLAN_OUT = Flag("out", "PLAN.csv", "Where to write the plan.")
FORCE = switch("force", "Replace an instance that is already in the output folder.")
INSTANCE_OUT = Flag("out", "DIR", "The instance folder to write.", default=REQUIRED), FORCE
JSON = switch("json", "Print the result as JSON.", is_passed=False)
COLOURS = Flag(
    "colours",
    "K",
    "The number of levels (colours), for a DIMACS graph.",
    int,
    group=READING,
    spellings=("--colours", "--colors"),
)
JITTER = Flag("jitter", "MIN", "The maximum take-off error, early or late, in minutes.", float, 3)
RUNS = Flag("runs", "N", "The number of simulation runs.", int, 1_000)
SOLVER = Flag("solver", "NAME", "The solver.  [default: highs or cpsat, depending on the method]", group=SOLVING)
TIME_LIMIT = Flag("time_limit", "SEC", "The time limit for the whole command, in seconds.", float, 60, SOLVING)
GAP = Flag("gap", "SHARE", "Stop at this relative gap, such as 0.01.  [default: 0]", float, group=SOLVING)
THREADS = Flag("threads", "N", "The number of threads.  [default: all]", int, group=SOLVING)
SEED = Flag("seed", "N", "The random seed of the search and the solver.", int, group=SOLVING)
REDUCE = switch(
    "reduce",
    "Apply reductions, which make the data smaller and keep the optimum.  [default: only for auto]",
    group=SOLVING,
    spellings=("--reduce/--no-reduce",),
)
LOG = switch("log", "Show the solver's log, on standard error.", group=SOLVING)
OPTION = Flag(
    "solver_options",
    "NAME=VALUE",
    "Set one of the solver's own options. With SOLVER:NAME=VALUE, it applies only to that solver.",
    list[str],
    group=SOLVING,
    spellings=("--option",),
    read=parameter_values,
)
PRESOLVE = switch(
    "presolve",
    "Turn the solver's presolve on or off.  [default: on]",
    group=SOLVING,
    spellings=("--presolve/--no-presolve",),
)
TUNING = (
    OPTION,
    PRESOLVE,
    switch(
        "cuts",
        "Turn the solver's cutting planes on or off.  [default: on]",
        group=SOLVING,
        spellings=("--cuts/--no-cuts",),
    ),
    Flag(
        "node_limit",
        "N",
        "Stop after N branch-and-bound nodes. With 1, only the root node is solved.",
        int,
        group=SOLVING,
    ),
)
