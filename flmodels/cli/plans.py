"""The commands on plans."""

import sys
from typing import Annotated, Any

import typer
from typer import Argument, Option

import flmodels as fl
from flmodels.cli import flags
from flmodels.cli.frame import best_so_far, show, show_check, show_written, working

commands = typer.Typer()


@commands.command()
@flags.with_reading
@flags.with_parameters
def solve(
    instance: flags.Instance,
    problem: flags.Problem = "colouring",
    method: flags.Method = "auto",
    solver: flags.Solver = None,
    out: Annotated[str | None, Option(metavar="PLAN.csv", help="Where to write the plan.")] = None,
    time_limit: Annotated[float, Option(metavar="SEC", help="For the whole command.")] = 60,
    gap: Annotated[float, Option(metavar="SHARE", help="Stop at this relative gap, such as 0.01.")] = 0,
    threads: flags.Threads = None,
    seed: flags.Seed = None,
    moves: flags.Moves = None,
    warm_start: Annotated[
        str | None, Option(metavar="PLAN.csv|auto", help="Start from a plan, or from a quick search.")
    ] = None,
    reduce: flags.Reduce = None,
    log: Annotated[bool, Option("--log", help="Show the solver's log, on standard error.")] = False,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Find a plan, and a bound on how good it can be."""
    with best_so_far(as_json), working():
        result = fl.solve(
            instance,
            problem,
            method=method,
            solver=solver,
            out=out,
            time_limit=time_limit,
            gap=gap,
            threads=threads,
            seed=seed,
            moves=moves,
            warm_start=warm_start,
            reduce=reduce,
            log=log,
            colours=colours,
            **flags.parameters(problem, **given),
        )
    show(as_json, result.to_dict(), str(result))
    if result.plan is None:
        if result.status == "unknown":
            print(f"no plan was found; try a longer --time-limit{_other_advice(result)}", file=sys.stderr)
        elif "infeasible_flights" not in result.metrics:
            print("no plan exists", file=sys.stderr)
        raise typer.Exit(1)


def _other_advice(result: "fl.Result") -> str:
    if not result.seconds["build"] and result.seconds["solve"] < 0.1:
        return ""
    if result.method == "auto":
        relaxes = "per-level" in fl.list()["problems"][result.problem]["methods"]
        return ", a larger --max-shift, or --method per-level" if relaxes else ", or a larger --max-shift"
    return "" if result.parameters["warm_start"] else ", or --warm-start auto"


@commands.command()
@flags.with_reading
@flags.with_parameters_of("max_shift", "level_step", "window", "cost")
def replan(
    instance: flags.Instance,
    plan: flags.Plan,
    changes: Annotated[
        str | None, Argument(metavar="[CHANGES.csv]", help="With the columns flight, cancelled and delay_min.")
    ] = None,
    now: Annotated[
        str | None, Option(metavar="TIME", help="Flights that have left by then keep their levels: 14:30, or ISO 8601.")
    ] = None,
    out: Annotated[str | None, Option(metavar="PLAN.csv", help="Where to write the new plan.")] = None,
    day_out: Annotated[str | None, Option(metavar="DIR", help="Where to write the day as it now is.")] = None,
    force: flags.Force = False,
    method: flags.Method = "auto",
    solver: flags.Solver = None,
    time_limit: Annotated[float, Option(metavar="SEC", help="For the whole command.")] = 60,
    threads: flags.Threads = None,
    seed: flags.Seed = None,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Mend a colouring plan after cancellations and delays, with the fewest changes."""
    with best_so_far(as_json), working():
        result = fl.replan(
            instance,
            plan,
            changes,
            now=now,
            out=out,
            day_out=day_out,
            force=force,
            colours=colours,
            method=method,
            solver=solver,
            time_limit=time_limit,
            threads=threads,
            seed=seed,
            **flags.parameters("colouring", **given),
        )
    show(as_json, result.to_dict(), str(result))


@commands.command()
@flags.with_reading
@flags.with_parameters
def check(
    instance: flags.Instance,
    plan: flags.Plan,
    problem: flags.Problem = "colouring",
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Score a plan, under the flags that it was made with."""
    with working():
        result = fl.check(instance, plan, problem, colours=colours, **flags.parameters(problem, **given))
    show_check(as_json, result)


@commands.command()
@flags.with_reading
@flags.with_parameters
def plot(
    instance: flags.Instance,
    out: Annotated[str, Option(metavar="FILE", help="A .png, .svg or .pdf file.")],
    plan: Annotated[str | None, Argument(metavar="[PLAN.csv]")] = None,
    problem: Annotated[
        str | None, Option(metavar="NAME", help="[default: colouring, or as the plan's columns show]")
    ] = None,
    view: Annotated[str, Option(metavar="NAME", help="all, map, graph, levels, day or profile.")] = "all",
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Draw the day and its conflicts, before and after a plan."""
    with working():
        fl.plot(instance, plan, problem, view=view, out=out, colours=colours, **flags.of_any_problem(fl.plot, **given))
    show(as_json, {"out": out}, f"wrote {out}")


@commands.command()
@flags.with_reading
def simulate(
    instance: flags.Instance,
    plan: flags.Plan,
    jitter: flags.Jitter = 3,
    runs: flags.Runs = 1_000,
    seed: Annotated[int, Option(metavar="N", help="For the take-off errors.")] = 0,
    partial: flags.Partial = False,
    cruise_only: Annotated[bool, Option("--cruise-only", help="Count a 4D plan's conflicts as any other's.")] = False,
    floor: Annotated[str | None, Option(metavar="FL", help="For a 4D plan.  [default: 100]")] = None,
    step_s: flags.Step = None,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
) -> None:
    """Fly any plan with random take-off errors, and count the conflicts."""
    with working():
        flown = fl.simulate(
            instance,
            plan,
            jitter=jitter,
            runs=runs,
            seed=seed,
            partial=partial,
            cruise_only=cruise_only,
            floor=None if floor is None else flags.flight_level("--floor", floor),
            step_s=step_s,
            colours=colours,
        )
    show(as_json, flown.to_dict(), str(flown))


@commands.command()
@flags.with_reading
def apply(
    instance: flags.Instance,
    plan: flags.Plan,
    out: flags.InstanceOut,
    force: flags.Force = False,
    partial: flags.Partial = False,
    step_s: flags.Step = None,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
) -> None:
    """Write the instance as a plan flies it."""
    with working():
        day = fl.apply(instance, plan, out=out, force=force, partial=partial, step_s=step_s, colours=colours)
    show_written(as_json, day, out)
