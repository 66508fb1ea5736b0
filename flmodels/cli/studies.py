"""The commands that solve many times."""

import sys
from operator import itemgetter
from typing import Any

import typer

import flmodels as fl
from flmodels.cli import flags, printing
from flmodels.cli.command import Command
from flmodels.cli.flags import SOLVING, Flag, argument, switch
from flmodels.cli.keywords import problem_flags
from flmodels.cli.printing import Given
from flmodels.cli.values import numbers, varied
from flmodels.core.wording import count


def _show_comparison(compared: Any, given: Given) -> None:
    from flmodels.study.comparison.records import LOST

    if compared.folder is None:
        print("nothing was saved; --out DIR keeps the rows and writes a report", file=sys.stderr)
    printing.show_whole(compared, given)
    if compared.contradictions:
        printing.fail(f"the results have {count(len(compared.contradictions), 'contradiction')}")
    if (compared.table["status"] == LOST).any():
        printing.fail("some runs were lost; run the same command again to repeat them")
    if not compared.table["status"].isin(list(fl.Status)).any():
        printing.fail("no run gave a result")


def _show_table(study: Any, given: Given) -> None:
    from flmodels.study.tables import records_of

    printing.show(given, {"rows": records_of(study.table), "out": given.get("out")}, str(study))


def _show_yardstick(measured: Any, given: Given) -> None:
    _show_table(measured, given)
    if not measured.plans:
        raise typer.Exit(1)


def _show_sweep(swept: Any, given: Given) -> None:
    _show_table(swept, given)
    if all(result.plan is None for result in swept.results.values()):
        raise typer.Exit(1)


def _show_experiment(found: Any, given: Given) -> None:
    _show_table(found, given)
    if given.get("out"):
        print(f"wrote {given['name']}.csv and the related files to {given['out']}", file=sys.stderr)


COMMANDS = (
    Command(
        "compare wheel --methods edge,clique --out study",
        "Compare methods and solvers, and write a report.",
        [
            argument(
                "instances",
                "INSTANCE",
                "Instances, lib:SET, or one STUDY.toml. A flag overrides the same setting in that file.",
                list[str],
            ),
            flags.PROBLEM,
            Flag("methods", "A,B,...", "The methods to compare.  [default: every formulation]"),
            Flag("solvers", "A,B,...", "The solvers to compare.  [default: each method's default solver]"),
            Flag("seeds", "0,1,...", "Repeat each run with these random seeds.  [default: 0]", read=numbers),
            Flag(
                "vary",
                "NAME=A,B,...",
                "Run with each of these values. NAME is a problem's parameter, reduce, warm-start, presolve, cuts,"
                " node-limit, or option.NAME for a solver's option.",
                list[str],
                read=varied,
            ),
            Flag("out", "DIR", "The folder for the results and the report. A study that is already there is resumed."),
            switch("retry", "Repeat the saved runs that failed."),
            Flag("jobs", "N", "The number of runs in parallel.  [default: 1; with a scheduler, up to 64]", int),
            Flag("scheduler", "ADDRESS", "Run on this Dask cluster."),
            flags.TIME_LIMIT.but("The time limit for each run, in seconds.  [default: 60]", default=None),
            Flag(
                "memory_limit",
                "MB",
                "The memory limit for each run."
                "  [default: 90% of the machine's memory, divided among the parallel runs]",
                float,
                group=SOLVING,
            ),
            flags.THREADS.but("The number of threads for each run.  [default: 1]"),
            flags.GAP,
            Flag(
                "warm_start",
                "auto|none",
                "With auto, start each run from the plan of a quick search.  [default: none]",
                group=SOLVING,
            ),
            flags.REDUCE,
            *flags.TUNING,
            switch(
                "lp_bound",
                "Also solve the LP relaxation of each MIP.  [default: yes]",
                spellings=("--lp-bound/--no-lp-bound",),
            ),
            *problem_flags(),
        ],
        _show_comparison,
        fixed={"progress": True},
        interrupted="interrupted; the same command resumes a study that has a folder",
    ),
    Command(
        "report study",
        "Write a study's report again, from the finished runs.",
        [argument("folder", "DIR", "The folder of a study.")],
        _show_comparison,
    ),
    Command(
        "yardstick crossing --problems colouring,robust",
        "Compare the plans of different problems in one simulation.",
        [
            flags.INSTANCE,
            argument("plans", "PLAN.csv", "Plan files to include in the comparison.", list[str], None),
            Flag("problems", "A,B,...", "The problems to solve.  [default: all, unless plans are given]"),
            Flag("out", "DIR", "The folder for the table, its figure and the plans."),
            flags.JITTER,
            flags.RUNS,
            Flag("seed", "N", "The random seed of the searches and the take-off errors.", int, 0),
            switch(
                "on_airways", "Put every flight on its first candidate route, so that all problems use the same tracks."
            ),
            flags.TIME_LIMIT.but("The time limit for each problem, in seconds."),
            flags.THREADS,
            *problem_flags(),
        ],
        _show_yardstick,
    ),
    Command(
        "sweep budgets --values 0,1,2",
        "Show the price of robustness: flights moved against risk.",
        [
            flags.INSTANCE,
            Flag(
                "problem",
                "robust|chance",
                "The problem. The sweep varies gamma for robust, and epsilon for chance.",
                default="robust",
            ),
            Flag(
                "values",
                "A,B,...",
                "The values to try.  [default: 0 to 5 for gamma, 0.01 to 0.25 for epsilon]",
                read=numbers,
            ),
            Flag("out", "DIR", "Where to write sweep.csv and sweep.png."),
            flags.RUNS.but("The number of scenarios in the simulation of each plan.", default=100_000),
            flags.METHOD,
            flags.SOLVER,
            flags.TIME_LIMIT.but("The time limit for each value, in seconds."),
            flags.THREADS,
            flags.SEED,
            *flags.TUNING,
            *problem_flags("robust", "chance"),
        ],
        _show_sweep,
        itemgetter("problem"),
    ),
    Command(
        "experiment table-1 crossing",
        "Repeat an experiment of the colouring paper or the 4D paper on any day.",
        [
            argument(
                "name", "NAME", "The experiment: table-1, table-2, table-3, deviations, jitter, flows or interaction."
            ),
            flags.INSTANCE,
            Flag("out", "DIR", "The folder for the table, its figure and every run."),
            Flag("methods", "A,B,...", "The methods to run.  [default: tabucol; hybrid,auto for interaction]"),
            Flag(
                "seeds",
                "N",
                "The number of seeds, starting from seed 0.  [default: 10 for tables 2 and 3, else 1]",
                int,
            ),
            Flag(
                "denser",
                "A,B,...",
                "The percentages of flights to add.  [default: 0,25,50; 0 for jitter and flows]",
                read=numbers,
            ),
            Flag("shifts", "A,B,...", "The values of --max-shift.  [default: the paper's]", read=numbers),
            Flag("windows", "A,B,...", "The conflict windows, in minutes.  [default: the paper's]", read=numbers),
            Flag("jitters", "A,B,...", "The maximum take-off errors, in minutes.  [default: 0 to 6]", read=numbers),
            Flag(
                "uncertainties", "A,B,...", "The values of the uncertainty, in minutes.  [default: 2,3]", read=numbers
            ),
            flags.RUNS,
            flags.TIME_LIMIT.but("The time limit for each run, in seconds."),
            flags.THREADS,
            *problem_flags("colouring", "interaction", but=("window", "flows", "airline_share", "uncertainty")),
        ],
        _show_experiment,
        lambda given: "interaction" if given["name"] == "interaction" else "colouring",
        fixed={"progress": True},
    ),
)
