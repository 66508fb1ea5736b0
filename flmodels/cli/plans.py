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
_PARTIAL = switch("partial", "Fly only the flights that the plan has.")
_STEP = Flag("step_s", "SEC", "For a 4D plan: what it was made with.  [default: 20]", int)
COMMANDS = (
    Command(
        "solve crossing --method clique --out plan.csv",
        "Find a plan, and a bound on how good it can be.",
        [
            flags.INSTANCE,
            flags.PROBLEM,
            *_SOLVING,
            flags.PLAN_OUT,
            flags.GAP,
            Flag("moves", "N", "End a search after so many moves, so that it can be repeated.", int, group=SOLVING),
            Flag("warm_start", "PLAN.csv|auto", "Start from a plan, or from a quick search.", group=SOLVING),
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
        "Mend a colouring plan after cancellations and delays, with the fewest changes.",
        [
            flags.INSTANCE,
            flags.PLAN,
            argument("changes", "CHANGES.csv", "With the columns flight, cancelled and delay_min.", default=None),
            Flag("now", "TIME", "Flights that have left by then keep their levels: 14:30, or ISO 8601."),
            flags.PLAN_OUT.but("Where to write the new plan."),
            Flag("day_out", "DIR", "Where to write the day as it now is."),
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
        "Score a plan, under the flags that it was made with.",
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
            Flag("out", "FILE", "A .png, .svg or .pdf file.", default=REQUIRED),
            Flag("problem", "NAME", "The problem.  [default: colouring, or as the plan's columns show]"),
            Flag("view", "NAME", "all, map, graph, levels, day or profile.", default="all"),
            *problem_flags(),
        ],
        printing.show_file,
    ),
    Command(
        "simulate crossing plan.csv --jitter 2",
        "Fly any plan with random take-off errors, and count the conflicts.",
        [
            flags.INSTANCE,
            flags.PLAN,
            flags.JITTER,
            flags.RUNS,
            Flag("seed", "N", "For the take-off errors.", int, 0),
            _PARTIAL,
            switch("cruise_only", "Count a 4D plan's conflicts in cruise only."),
            Flag("floor", "FL", "For a 4D plan: what flies lower does not count.  [default: 100]", read=flight_level),
            _STEP,
            flags.COLOURS,
            *reading_flags(),
        ],
        printing.show_whole,
    ),
    Command(
        "apply crossing plan.csv --out planned",
        "Write the instance as a plan flies it.",
        [flags.INSTANCE, flags.PLAN, *flags.INSTANCE_OUT, _PARTIAL, _STEP, flags.COLOURS, *reading_flags()],
        printing.show_instance,
    ),
)
