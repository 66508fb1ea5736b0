"""The commands on plans."""

import sys

import typer

import flmodels as fl
from flmodels.cli import flags, printing
from flmodels.cli.command import Command
from flmodels.cli.flags import REQUIRED, SOLVING, Flag, argument, switch
from flmodels.cli.keywords import problem_flags, problem_given, reading_flags
from flmodels.cli.printing import Given
from flmodels.cli.values import flight_level
from flmodels.problems import registry


def _show_solved(result: "fl.Result", given: Given) -> None:
    printing.show_whole(result, given)
    printing.fail_if_contradicted(result)
    if result.plan is None:
        if result.status == "unknown":
            limit = "a higher --node-limit or " * ("node_limit" in result.parameters)
            print(f"no plan was found; try {limit}a longer --time-limit{_other_advice(result)}", file=sys.stderr)
        elif "infeasible_flights" not in result.metrics:
            print("no plan exists", file=sys.stderr)
        raise typer.Exit(1)


def _other_advice(result: "fl.Result") -> str:
    if not result.seconds["build"] and result.seconds["solve"] < 0.1:
        return ""
    if result.method == "auto":
        relaxing = [
            name for name, method in registry().problem(str(result.problem)).methods.items() if method.may_relax
        ]
        return f", a larger --max-shift, or --method {relaxing[0]}" if relaxing else ", or a larger --max-shift"
    return "" if result.parameters["warm_start"] else ", or --warm-start auto"


_SOLVING = flags.METHOD, flags.SOLVER, flags.TIME_LIMIT, flags.THREADS, flags.SEED
_PARTIAL = switch("partial", "Allow a plan for only some flights, and leave out the other flights.")
_STEP = Flag("step_s", "SEC", "For a 4D plan: the value of --step-s that it was made with.  [default: 20]", int)
COMMANDS = (
    Command(
        "solve crossing --method clique --out plan.csv",
        "Find a plan, and a bound on the optimal objective.",
        [
            flags.INSTANCE,
            flags.PROBLEM,
            *_SOLVING,
            flags.PLAN_OUT,
            flags.GAP,
            Flag("moves", "N", "Stop a search after N moves, so that its result is reproducible.", int, group=SOLVING),
            Flag(
                "warm_start",
                "PLAN.csv|auto",
                "Start from this plan. With auto, start from the plan of a quick search.",
                group=SOLVING,
            ),
            flags.REDUCE,
            *flags.TUNING,
            flags.LOG,
            *problem_flags(),
        ],
        _show_solved,
        problem_given,
        shows_best=True,
    ),
    Command(
        "replan crossing plan.csv --window 3 --out new.csv",
        "Repair a colouring plan after cancellations and delays, with the fewest changes.",
        [
            flags.INSTANCE,
            flags.PLAN,
            argument(
                "changes",
                "CHANGES.csv",
                "A table of changes, with the columns flight, cancelled and delay_min.",
                default=None,
            ),
            Flag(
                "now",
                "TIME",
                "The current time, as 14:30 or in ISO 8601. Flights that have departed keep their levels.",
            ),
            flags.PLAN_OUT.but("Where to write the new plan."),
            Flag("day_out", "DIR", "Where to write the instance with the changes applied."),
            flags.FORCE,
            *_SOLVING,
            *problem_flags("colouring", but=("flows", "airline_share")),
        ],
        printing.show_whole,
        lambda given: "colouring",
        shows_best=True,
    ),
    Command(
        "check crossing plan.csv",
        "Check and score a plan. Give the flags that it was made with.",
        [flags.INSTANCE, flags.PLAN, flags.PROBLEM, *problem_flags()],
        printing.show_check,
        problem_given,
    ),
    Command(
        "plot crossing plan.csv --out plan.png",
        "Draw the day and its conflicts, before and after a plan.",
        [
            flags.INSTANCE,
            argument("plan", "PLAN.csv", flags.PLAN.help, default=None),
            Flag("out", "FILE", "The picture to write: a .png, .svg or .pdf file.", default=REQUIRED),
            Flag("problem", "NAME", "The problem.  [default: colouring, or inferred from the plan's columns]"),
            Flag("view", "NAME", "What to draw: all, map, graph, levels, budgets, day or profile.", default="all"),
            *problem_flags(),
        ],
        printing.show_file,
    ),
    Command(
        "simulate crossing plan.csv --jitter 2",
        "Simulate a plan with random take-off errors, and count the conflicts.",
        [
            flags.INSTANCE,
            flags.PLAN,
            flags.JITTER,
            flags.RUNS,
            Flag("seed", "N", "The random seed of the take-off errors.", int, 0),
            _PARTIAL,
            switch("cruise_only", "Count a 4D plan's conflicts in cruise only."),
            Flag("floor", "FL", "For a 4D plan: ignore conflicts below this level.  [default: 100]", read=flight_level),
            _STEP,
            flags.COLOURS,
            *reading_flags(),
        ],
        printing.show_whole,
    ),
    Command(
        "apply crossing plan.csv --out planned",
        "Apply a plan to an instance, and write the new instance.",
        [flags.INSTANCE, flags.PLAN, *flags.INSTANCE_OUT, _PARTIAL, _STEP, flags.COLOURS, *reading_flags()],
        printing.show_instance,
    ),
)
