"""The commands on models and their files."""

import sys
from typing import Annotated, Any

import typer
from typer import Argument, Option

import flmodels as fl
from flmodels.cli import flags
from flmodels.cli.frame import show, show_check, working
from flmodels.core.wording import assignments

commands = typer.Typer()


Reduce = Annotated[bool, Option("--reduce/--no-reduce", help="Shrink the data first.")]
Formulation = Annotated[str, Option(metavar="NAME", help="See 'flmodels list'. Here auto is the first formulation.")]
RoundSolver = Annotated[str | None, Option(metavar="NAME", help="For the rounds of cuts.  [default: highs]")]
RoundLimit = Annotated[float, Option(metavar="SEC", help="For the rounds of cuts.")]


@commands.command()
@flags.with_reading
@flags.with_parameters
def export(
    instance: flags.Instance,
    out: Annotated[str, Option(metavar="FILE", help=".mps or .lp; .pb or .pbtxt for CP-SAT. Add .gz to compress it.")],
    problem: flags.Problem = "colouring",
    method: Formulation = "auto",
    reduce: Reduce = False,
    solver: RoundSolver = None,
    time_limit: RoundLimit = 60,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Write a formulation for another solver."""
    with working():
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
    show(as_json, {"out": out}, f"wrote {out}")


@commands.command("read-solution")
@flags.with_reading
@flags.with_parameters
def read_solution(
    instance: flags.Instance,
    solution: Annotated[str, Argument(metavar="SOLUTION", help="As the solver wrote it.")],
    out: Annotated[str | None, Option(metavar="PLAN.csv", help="Where to write the plan, if it passes.")] = None,
    problem: flags.Problem = "colouring",
    method: Formulation = "auto",
    reduce: Reduce = False,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Check another solver's solution, under the flags of its export."""
    with working():
        result = fl.read_solution(
            instance,
            solution,
            problem,
            method=method,
            reduce=reduce,
            out=out,
            colours=colours,
            **flags.parameters(problem, **given),
        )
    # A solution does not always show that a flag of its export was forgotten.
    print("checked with", assignments(result.parameters), file=sys.stderr)
    show_check(as_json, result)


@commands.command()
@flags.with_reading
@flags.with_parameters
def describe(
    instance: flags.Instance,
    problem: flags.Problem = "colouring",
    method: Formulation = "auto",
    latex: Annotated[bool, Option("--latex", help="Print LaTeX.")] = False,
    reduce: Reduce = False,
    solver: RoundSolver = None,
    time_limit: RoundLimit = 60,
    colours: flags.Colours = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Print a formulation's sets, variables and constraints."""
    with working():
        described = fl.describe(
            instance,
            problem,
            method=method,
            reduce=reduce,
            solver=solver,
            time_limit=time_limit,
            colours=colours,
            **flags.parameters(problem, **given),
        )
    text = described.to_latex() if latex else str(described)
    show(as_json, described.to_dict() | ({"latex": text} if latex else {}), text)
