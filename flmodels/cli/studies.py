"""The commands that solve many times."""

import sys
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer
from typer import Argument, Option

import flmodels as fl
from flmodels.cli import flags
from flmodels.cli.frame import show, working
from flmodels.core.wording import count

if TYPE_CHECKING:
    from flmodels.study.comparison.comparison import Comparison

commands = typer.Typer()


@commands.command()
@flags.with_reading
@flags.with_parameters
def compare(
    instances: Annotated[list[str], Argument(metavar="INSTANCE...", help="Or one STUDY.toml, which flags overrule.")],
    problem: Annotated[str | None, Option(metavar="NAME", help="[default: colouring]")] = None,
    methods: Annotated[str | None, Option(metavar="A,B,...", help="[default: every formulation]")] = None,
    solvers: Annotated[str | None, Option(metavar="A,B,...", help="[default: each method's own]")] = None,
    seeds: Annotated[str | None, Option(metavar="0,1,...", help="[default: 0]")] = None,
    vary: Annotated[
        list[str] | None, Option(metavar="NAME=A,B,...", help="Values of a parameter, of reduce or of warm-start.")
    ] = None,
    out: Annotated[
        str | None, Option(metavar="DIR", help="For the rows and the report. A study in it is resumed.")
    ] = None,
    time_limit: Annotated[float | None, Option(metavar="SEC", help="For each run.  [default: 60]")] = None,
    memory_limit: Annotated[
        float | None, Option(metavar="MB", help="For each run.  [default: its share of 90% of the machine's]")
    ] = None,
    threads: Annotated[int | None, Option(metavar="N", help="For each run.  [default: 1]")] = None,
    gap: Annotated[float | None, Option(metavar="SHARE", help="Stop at this relative gap.  [default: 0]")] = None,
    warm_start: Annotated[
        str | None, Option(metavar="auto|none", help="Start from a quick search.  [default: none]")
    ] = None,
    reduce: flags.Reduce = None,
    lp_bound: Annotated[
        bool | None, Option("--lp-bound/--no-lp-bound", help="Solve each MIP's relaxation too.  [default: yes]")
    ] = None,
    retry: Annotated[bool, Option("--retry", help="Do the runs that failed again.")] = False,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Runs at a time.  [default: 1; with a scheduler, up to 64]")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Compare methods and solvers, and write a report."""
    with working(interrupted="interrupted; the same command resumes a study that has a folder"):
        compared = fl.compare(
            instances,
            problem,
            methods=methods,
            solvers=solvers,
            seeds=cast(Any, flags.numbers("--seeds", seeds)),  # compare refuses a fraction
            vary=flags.varied(vary),
            reduce=reduce,
            warm_start=warm_start,
            lp_bound=lp_bound,
            time_limit=time_limit,
            memory_limit=memory_limit,
            threads=threads,
            gap=gap,
            out=out,
            retry=retry,
            jobs=jobs,
            scheduler=scheduler,
            colours=colours,
            progress=True,
            **flags.of_any_problem(fl.compare, **given),
        )
    if compared.folder is None:
        print("nothing was saved; --out DIR keeps the rows and writes a report", file=sys.stderr)
    _conclude(as_json, compared)


@commands.command()
def report(
    folder: Annotated[str, Argument(metavar="DIR", help="The folder of a study.")], as_json: flags.Json = False
) -> None:
    """Write a study's report again, from the runs that have ended."""
    with working():
        compared = fl.report(folder)
    _conclude(as_json, compared)


def _conclude(as_json: bool, compared: "Comparison") -> None:
    from flmodels.core.status import Status
    from flmodels.study.comparison.records import LOST

    show(as_json, compared.to_dict(), str(compared))
    if compared.contradictions:
        print(f"the results have {count(len(compared.contradictions), 'contradiction')}", file=sys.stderr)
        raise typer.Exit(1)
    if (compared.table["status"] == LOST).any():
        print("some runs were lost; the same compare tries them again", file=sys.stderr)
        raise typer.Exit(1)
    if not compared.table["status"].isin(list(Status)).any():
        print("no run gave a result", file=sys.stderr)
        raise typer.Exit(1)


@commands.command()
@flags.with_reading
@flags.with_parameters
def yardstick(
    instance: flags.Instance,
    plans: Annotated[list[str] | None, Argument(metavar="[PLAN.csv]...")] = None,
    problems: Annotated[
        str | None, Option(metavar="A,B,...", help="Solve these.  [default: all, unless plans are given]")
    ] = None,
    out: Annotated[str | None, Option(metavar="DIR", help="For the table, its figure and the plans.")] = None,
    jitter: flags.Jitter = 3,
    runs: flags.Runs = 1_000,
    seed: Annotated[int, Option(metavar="N", help="For the searches and the take-off errors.")] = 0,
    on_airways: Annotated[bool, Option("--on-airways", help="First put every flight on its first route.")] = False,
    time_limit: Annotated[float, Option(metavar="SEC", help="For each problem.")] = 60,
    threads: flags.Threads = None,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Set the plans of different problems side by side."""
    with working():
        measured = fl.yardstick(
            instance,
            plans or [],
            problems=problems,
            jitter=jitter,
            runs=runs,
            seed=seed,
            on_airways=on_airways,
            time_limit=time_limit,
            threads=threads,
            out=out,
            colours=colours,
            **flags.of_any_problem(fl.yardstick, **given),
        )
    show(as_json, {"rows": _records(measured.table), "out": out}, str(measured))
    if not measured.plans:
        raise typer.Exit(1)


def _records(table: Any) -> list[dict[str, Any]]:
    from flmodels.study.tables import records_of

    return records_of(table)


@commands.command()
@flags.with_reading
@flags.with_parameters_of(*flags.OF_SWEEP)
def sweep(
    instance: flags.Instance,
    problem: Annotated[str, Option(metavar="robust|chance", help="Sweep its gamma, or its epsilon.")] = "robust",
    values: Annotated[str | None, Option(metavar="A,B,...", help="[default: 0 to 5, or 0.01 to 0.25]")] = None,
    out: Annotated[str | None, Option(metavar="DIR", help="Where to write sweep.csv and sweep.png.")] = None,
    method: flags.Method = "auto",
    solver: flags.Solver = None,
    time_limit: Annotated[float, Option(metavar="SEC", help="For each value.")] = 60,
    threads: flags.Threads = None,
    seed: flags.Seed = None,
    runs: Annotated[int, Option(metavar="N", help="Scenarios that each plan is simulated on.")] = 100_000,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Show the price of robustness: flights moved against risk."""
    with working():
        swept = fl.sweep(
            instance,
            problem,
            values=flags.numbers("--values", values),
            out=out,
            method=method,
            solver=solver,
            time_limit=time_limit,
            threads=threads,
            seed=seed,
            runs=runs,
            colours=colours,
            **flags.parameters(problem, **given),
        )
    show(as_json, {"rows": _records(swept.table), "out": out}, str(swept))
    if all(result.plan is None for result in swept.results.values()):
        raise typer.Exit(1)


@commands.command()
@flags.with_reading
@flags.with_parameters_of("level_step", "cost", *flags.OF_INTERACTION, "max_shift", "extra", "plugin")
def experiment(
    name: Annotated[
        str, Argument(metavar="NAME", help="table-1, table-2, table-3, deviations, jitter, flows or interaction.")
    ],
    instance: flags.Instance,
    out: Annotated[str | None, Option(metavar="DIR", help="For the table, its figure and every run.")] = None,
    methods: Annotated[
        str | None, Option(metavar="A,B,...", help="[default: tabucol; hybrid,auto for interaction]")
    ] = None,
    seeds: Annotated[
        int | None, Option(metavar="N", help="How many, from 0.  [default: 10 for tables 2 and 3, else 1]")
    ] = None,
    denser: Annotated[
        str | None, Option(metavar="A,B,...", help="Per cent more flights.  [default: 0,25,50; 0 for jitter and flows]")
    ] = None,
    shifts: Annotated[
        str | None, Option(metavar="A,B,...", help="Values of max shift.  [default: the paper's]")
    ] = None,
    windows: Annotated[str | None, Option(metavar="A,B,...", help="In minutes.  [default: the paper's]")] = None,
    jitters: Annotated[str | None, Option(metavar="A,B,...", help="In minutes.  [default: 0 to 6]")] = None,
    uncertainties: Annotated[str | None, Option(metavar="A,B,...", help="In minutes.  [default: 2,3]")] = None,
    runs: flags.Runs = 1_000,
    time_limit: Annotated[float, Option(metavar="SEC", help="For each run.")] = 60,
    threads: flags.Threads = None,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Repeat an experiment of the colouring paper or the 4D paper on any day."""
    with working():
        lists = {
            "denser": denser,
            "shifts": shifts,
            "windows": windows,
            "jitters": jitters,
            "uncertainties": uncertainties,
        }
        values: dict[str, Any] = {key: flags.numbers(f"--{key}", text) for key, text in lists.items()}
        values |= {"methods": methods, "seeds": seeds, "runs": runs, "time_limit": time_limit, "threads": threads}
        found = fl.experiment(
            name,
            instance,
            out=out,
            progress=True,
            colours=colours,
            **values,
            **flags.parameters("interaction" if name == "interaction" else "colouring", **given),
        )
    show(as_json, {"rows": _records(found.table), "out": out}, str(found))
    if out:
        print(f"wrote {name}.csv and what goes with it to {out}", file=sys.stderr)
