"""The commands on instances."""

from typing import Annotated

import typer
from typer import Argument, Option

import flmodels as fl
from flmodels.cli import flags, printing
from flmodels.cli.frame import show, working
from flmodels.core.wording import count

commands = typer.Typer()


@commands.command("list")
def list_available(as_json: flags.Json = False) -> None:
    """List problems, methods, solvers and bundled instances."""
    with working():
        found = fl.list()
    show(as_json, found, printing.listing(found))


@commands.command()
def info(instance: flags.Instance, colours: flags.Colours = None, as_json: flags.Json = False) -> None:
    """Describe an instance."""
    with working():
        facts = fl.info(instance, colours=colours)
    show(as_json, facts, printing.description(facts))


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
    show(as_json, {"name": day.name, "flights": len(day), "out": out}, f"wrote {count(len(day), 'flight')} to {out}")


@commands.command()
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
    show(as_json, {"name": day.name, "flights": len(day), "out": out}, f"wrote {count(len(day), 'flight')} to {out}")


@commands.command()
def network(
    instance: flags.Instance,
    out: flags.InstanceOut,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Write an instance with the network that route-level generates for it."""
    with working():
        fl.network(instance, out=out, force=force)
    show(as_json, {"out": out}, f"wrote {out}")


@commands.command()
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
