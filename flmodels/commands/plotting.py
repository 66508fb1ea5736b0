"""The command `plot`."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from flmodels.airspace.fourd.alternatives import VIA
from flmodels.airspace.fourd.choices import choices_of, is_4d
from flmodels.commands.posing import files_among, pose
from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.reading import reads_files
from flmodels.formats.loader import Source, load
from flmodels.formats.output import checked_output
from flmodels.formats.plans import PlanSource, load_plan
from flmodels.problems import registry
from flmodels.problems.colouring.problem import Colouring
from flmodels.problems.interaction.problem import Interaction
from flmodels.problems.knapsack.problem import Knapsack
from flmodels.problems.routing.problem import Routing
from flmodels.study import conflict_graph, congestion, trajectories
from flmodels.study.drawing import write_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")


@reads_files
def plot(
    instance: Source,
    plan: PlanSource | None = None,
    problem: str | None = None,
    *,
    view: str = "all",
    out: str | os.PathLike[str] | None = None,
    colours: int | None = None,
    **parameters: Any,
) -> "Figure":
    """Draw the day as requested, and under `plan`. Give the parameters that the plan was made with.

    The problem is by default the plan's kind: colouring, route-level or interaction. `view` is `all`, for what suits
    the day; `map`, `graph` or `levels` for a plan of levels; `map` or `day` with routes; and in 4D also `profile`.
    Returns the Matplotlib figure.
    """
    path = None if out is None else checked_output(out)
    if path and path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(_SUFFIXES)}")
    day = load(instance, colours=colours)
    planned = None if plan is None else load_plan(plan, day)
    entry = registry().problem(problem or _problem_of(day, planned))
    kind = next((kind for kind in _DRAWINGS if issubclass(entry.problem_class, kind)), None)
    if kind is None:
        raise InputError(f"plot draws only the built-in problems, not {entry.name}")
    views, draw = _DRAWINGS[kind]
    if view not in views:
        raise unknown_choice("view", view, views)
    figure = draw(pose(entry, day, None, parameters), planned, view)
    if path:
        write_figure(figure, checked_output(path, [*day.sources, *files_among(plan)]))
    return figure


def _problem_of(day: Instance, plan: Plan | None) -> str:
    if plan and is_4d(plan):
        return "interaction"
    only_on_airways = day.trajectories is None and day.conflicts is None
    return "route-level" if only_on_airways or (plan and plan.routes) else "colouring"


def _of_levels(posed: Colouring | Knapsack, plan: Plan | None, view: str) -> "Figure":
    # A plan that only overspends is still worth seeing.
    if plan is not None and not (score := posed.score(plan)).relaxed:
        _refuse(score.faults)
    day = posed.instance
    if isinstance(posed, Colouring):
        return conflict_graph.levels_figure(day, posed.terms.pairs, plan, view)
    # In P^l, only the flights that request the level exist.
    tables = {name: day.tables[name] for name in ("flights", "trajectories") if name in day.tables}
    among = posed.terms.flights.index
    day = replace(day, _tables={name: table[table["flight"].isin(among)] for name, table in tables.items()})
    pairs = posed.terms.payments.rename(columns={"payer": "flight_a", "other": "flight_b"})
    pairs = pairs[pairs["flight_a"].isin(among) & pairs["flight_b"].isin(among)]
    return conflict_graph.levels_figure(day, pairs, plan, view)


def _of_routes(posed: Routing, plan: Plan | None, view: str) -> "Figure":
    flown = {"as requested": posed.judge.as_requested()}
    if plan is not None:
        flown["as planned"], faults = posed.judge.as_planned(plan)
        _refuse(faults)
    return congestion.congestion_figure(posed.instance.name, posed.judge, flown, view)


def _of_trajectories(posed: Interaction, plan: Plan | None, view: str) -> "Figure":
    flights = posed.terms.flights
    choices = {"as requested": np.zeros((len(flights), VIA))}
    if plan is not None:
        _refuse(posed.score(plan).faults)
        choices["as planned"] = choices_of(plan, flights)
    return trajectories.trajectory_figure(posed.instance.name, posed.terms, choices, view)


def _refuse(faults: tuple[str, ...]) -> None:
    if faults:
        raise InputError(f"cannot draw a plan that fails its check: {'; '.join(faults)}")


_DRAWINGS: dict[type, tuple[tuple[str, ...], Callable[[Any, Plan | None, str], "Figure"]]] = {
    Colouring: (conflict_graph.VIEWS, _of_levels),
    Knapsack: (conflict_graph.VIEWS, _of_levels),
    Routing: (congestion.VIEWS, _of_routes),
    Interaction: (trajectories.VIEWS, _of_trajectories),
}
