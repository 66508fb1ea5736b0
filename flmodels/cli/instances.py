"""The commands on instances."""

from typing import Annotated

import typer
from typer import Argument, Option

import flmodels as fl
from flmodels.cli import flags, printing
from flmodels.cli.frame import show, show_written, working
from flmodels.core.wording import count

commands = typer.Typer()


@commands.command("list")
def list_available(as_json: flags.Json = False) -> None:
    """List problems, methods, solvers and bundled instances."""
    with working():
        found = fl.list()
    show(as_json, found, printing.listing(found))


@commands.command()
@flags.with_reading
def info(instance: flags.Instance, colours: flags.Colours = None, as_json: flags.Json = False) -> None:
    """Describe an instance."""
    with working():
        facts = fl.info(instance, colours=colours)
    show(as_json, facts, printing.description(facts))


@commands.command()
@flags.with_reading
def convert(
    instance: flags.Instance,
    out: flags.InstanceOut,
    start: Annotated[
        str | None, Option("--start", "--from", metavar="TIME", help="In UTC: 06:00, or a date and time.")
    ] = None,
    end: Annotated[str | None, Option("--end", "--to", metavar="TIME", help="As --start.")] = None,
    region: Annotated[str | None, Option(metavar="S,W,N,E", help="South, west, north and east, in degrees.")] = None,
    min_level: Annotated[str | None, Option(metavar="FL", help="The lowest requested level.")] = None,
    max_level: Annotated[str | None, Option(metavar="FL", help="The highest requested level.")] = None,
    clip: Annotated[bool, Option("--clip", help="Cut the tracks to that time and region.")] = False,
    force: flags.Force = False,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
) -> None:
    """Write any source as an instance folder, whole or filtered."""
    with working():
        day = fl.convert(
            instance,
            out=out,
            start=start,
            end=end,
            region=flags.numbers("--region", region),
            min_level=None if min_level is None else flags.flight_level("--min-level", min_level),
            max_level=None if max_level is None else flags.flight_level("--max-level", max_level),
            clip=clip,
            force=force,
            colours=colours,
        )
    show_written(as_json, day, out)


@commands.command()
def generate(
    region: Annotated[str, Argument(metavar="REGION", help="france, france-airspace or europe.")],
    out: flags.InstanceOut,
    flights: Annotated[int | None, Option(metavar="N", help="[default: the size in the papers]")] = None,
    seed: Annotated[int, Option(metavar="S")] = 0,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Write a synthetic day of traffic, with an airway network."""
    with working():
        day = fl.generate(region, flights, seed=seed, out=out, force=force)
    show_written(as_json, day, out)


@commands.command()
@flags.with_reading
def densify(
    instance: flags.Instance,
    out: flags.InstanceOut,
    by: Annotated[float, Option(metavar="PERCENT", help="How many more flights.")] = 25,
    seed: Annotated[int, Option(metavar="S")] = 0,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Write a denser day, with copies of its flights at other times."""
    with working():
        day = fl.densify(instance, by, seed=seed, out=out, force=force)
    show_written(as_json, day, out)


@commands.command()
@flags.with_reading
def network(
    instance: flags.Instance,
    out: flags.InstanceOut,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Write an instance with the network that route-level generates for it."""
    with working():
        day = fl.network(instance, out=out, force=force)
    show_written(as_json, day, out)


@commands.command()
@flags.with_reading
def conflicts(
    instance: flags.Instance,
    out: Annotated[str | None, Option(metavar="FILE", help="The conflicts.csv to write.")] = None,
    window: Annotated[float, Option(metavar="MIN", help="Flights conflict if they pass within so many minutes.")] = 0.0,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
) -> None:
    """Find every pair that meets in cruise, at any level."""
    with working():
        pairs = fl.conflicts(instance, window=window, out=out, colours=colours)
    text = count(len(pairs), "pair") + (f", written to {out}" if out else "; --out FILE writes them")
    show(as_json, {"pairs": len(pairs), "window": window, "out": out}, text)
