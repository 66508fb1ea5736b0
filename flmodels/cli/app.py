"""The commands. The library is imported only once one of them runs."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Annotated, Any

import typer
from typer import Argument, Option

import flmodels as fl
from flmodels.cli import flags, printing
from flmodels.core.errors import FlmodelsError, InputError
from flmodels.core.options import command_began
from flmodels.core.wording import count, harmless

app = typer.Typer(
    help="Give each flight of a day a cruise level, so that conflicts vanish at the least cost.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="flmodels")


@contextmanager
def _working() -> Iterator[None]:
    """Keep standard output for the result, and turn our errors into exit codes."""
    clock = command_began.set(time.monotonic())
    try:
        with redirect_stdout(sys.stderr):
            yield
    except FlmodelsError as error:
        print(f"error: {harmless(str(error))}", file=sys.stderr)
        raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        raise typer.Exit(130) from None
    finally:
        command_began.reset(clock)


def _show(as_json: bool, content: dict[str, Any], text: str) -> None:
    print(json.dumps(content, indent=2, allow_nan=False) if as_json else harmless(text))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"flmodels {fl.__version__}")
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command("list")
def list_available(as_json: flags.Json = False) -> None:
    """List problems, methods, solvers and bundled instances."""
    with _working():
        found = fl.list()
    _show(as_json, found, printing.listing(found))


@app.command()
def info(instance: flags.Instance, colours: flags.Colours = None, as_json: flags.Json = False) -> None:
    """Describe an instance."""
    with _working():
        facts = fl.info(instance, colours=colours)
    _show(as_json, facts, printing.description(facts))


@app.command()
def generate(
    region: Annotated[str, Argument(metavar="REGION", help="france, france-airspace or europe.")],
    out: Annotated[str, Option(metavar="DIR", help="The instance folder to write.")],
    flights: Annotated[int | None, Option(metavar="N", help="[default: the size in the papers]")] = None,
    seed: Annotated[int, Option(metavar="S")] = 0,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Write a synthetic day of traffic, with an airway network."""
    with _working():
        day = fl.generate(region, flights, seed=seed, out=out, force=force)
    _show(as_json, {"name": day.name, "flights": len(day), "out": out}, f"wrote {count(len(day), 'flight')} to {out}")


@app.command()
def network(
    instance: flags.Instance,
    out: Annotated[str, Option(metavar="DIR", help="The instance folder to write.")],
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Write an instance with the network that route-level generates for it."""
    with _working():
        fl.network(instance, out=out, force=force)
    _show(as_json, {"out": out}, f"wrote {out}")


@app.command()
def conflicts(
    instance: flags.Instance,
    out: Annotated[str | None, Option(metavar="FILE", help="The conflicts.csv to write.")] = None,
    window: Annotated[float, Option(metavar="MIN", help="Flights conflict if they pass within so many minutes.")] = 0.0,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
) -> None:
    """Find every pair that meets in cruise, at any level."""
    with _working():
        pairs = fl.conflicts(instance, window=window, out=out, colours=colours)
    text = count(len(pairs), "pair") + (f", written to {out}" if out else "; --out FILE writes them")
    _show(as_json, {"pairs": len(pairs), "window": window, "out": out}, text)


@app.command()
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
    warm_start: Annotated[
        str | None, Option(metavar="PLAN.csv|auto", help="Start from a plan, or from a quick search.")
    ] = None,
    reduce: Annotated[
        bool | None, Option("--reduce/--no-reduce", help="Shrink the data first.  [default: only for auto]")
    ] = None,
    log: Annotated[bool, Option("--log", help="Show the solver's log, on standard error.")] = False,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Find a plan, and a bound on how good it can be."""
    with _working():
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
            warm_start=warm_start,
            reduce=reduce,
            log=log,
            colours=colours,
            **flags.parameters(problem, **given),
        )
    _show(as_json, result.to_dict(), str(result))
    if result.plan is None:
        if result.status == "unknown":
            other = "--warm-start auto" if result.method != "auto" else "a larger --max-shift, or --method per-level"
            print(f"no plan was found; try a longer --time-limit, or {other}", file=sys.stderr)
        elif "infeasible_flights" not in result.metrics:
            print("no plan exists", file=sys.stderr)
        raise typer.Exit(1)


@app.command()
@flags.with_parameters
def check(
    instance: flags.Instance,
    plan: Annotated[str, Argument(metavar="PLAN.csv")],
    problem: flags.Problem = "colouring",
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Score a plan, under the flags that it was made with."""
    with _working():
        result = fl.check(instance, plan, problem, colours=colours, **flags.parameters(problem, **given))
    _show(as_json, result.to_dict(), str(result))
    if result.faults:
        print("\n  - ".join(["the plan fails its check:", *result.faults]), file=sys.stderr)
        raise typer.Exit(1)


@app.command()
@flags.with_parameters
def export(
    instance: flags.Instance,
    out: Annotated[str, Option(metavar="FILE", help="An .mps or .lp file; add .gz to compress it.")],
    problem: flags.Problem = "colouring",
    method: flags.Method = "auto",
    reduce: Annotated[bool, Option("--reduce/--no-reduce", help="Shrink the data first.")] = False,
    solver: Annotated[str | None, Option(metavar="NAME", help="For the rounds of cuts.  [default: highs]")] = None,
    time_limit: Annotated[float, Option(metavar="SEC", help="For the rounds of cuts.")] = 60,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Write a MIP formulation for another solver."""
    with _working():
        fl.export(
            instance,
            problem,
            out=out,
            method=method,
            reduce=reduce,
            solver=solver,
            time_limit=time_limit,
            colours=colours,
            **flags.parameters(problem, **given),
        )
    _show(as_json, {"out": out}, f"wrote {out}")


@app.command()
@flags.with_parameters
def plot(
    instance: flags.Instance,
    out: Annotated[str, Option(metavar="FILE", help="A .png, .svg or .pdf file.")],
    plan: Annotated[str | None, Argument(metavar="[PLAN.csv]")] = None,
    problem: flags.Problem = "route-level",
    view: Annotated[str, Option(metavar="all|map|day", help="The network, the course of the day, or both.")] = "all",
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Draw the conflict points, before and after a plan."""
    with _working():
        fl.plot(instance, plan, problem, view=view, out=out, **flags.parameters(problem, **given))
    _show(as_json, {"out": out}, f"wrote {out}")


@app.command()
@flags.with_parameters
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
    with _working():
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
    _show(
        as_json,
        {"rows": json.loads(swept.table.to_json(orient="records", double_precision=15)), "out": out},
        str(swept),
    )
    if all(result.plan is None for result in swept.results.values()):
        raise typer.Exit(1)
