"""The function `plot`."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from flmodels.airspace.fourd.alternatives import VIA
from flmodels.airspace.fourd.choices import choices_of, is_4d
from flmodels.api.keywords import ProblemKeywords, with_keywords
from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.formats.library import entry_of, parameters_for
from flmodels.formats.loader import Source, read_instance
from flmodels.formats.output import checked_output, files_among, picture_output
from flmodels.formats.readers.plans import PlanSource, read_plan
from flmodels.problems import registry
from flmodels.problems.colouring.problem import Colouring
from flmodels.problems.interaction.problem import Interaction
from flmodels.problems.knapsack.problem import Knapsack
from flmodels.problems.routing.problem import Routing
from flmodels.run.case import Case
from flmodels.study import budgets, conflict_graph, congestion, trajectories
from flmodels.study.drawing import write_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@with_keywords
def plot(
    instance: Source,
    plan: PlanSource | None = None,
    problem: str | None = None,
    *,
    view: str = "all",
    out: str | os.PathLike[str] | None = None,
    colours: int | None = None,
    **parameters: Unpack[ProblemKeywords],
) -> "Figure":
    """Draw a day as requested, and under a plan. Give the parameters that the plan was made with.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or anything that `load` takes, such as the name of a bundled day.
    plan : Plan, path or DataFrame, optional
        A plan, or anything that `load_plan` takes.
    problem : str, optional
        The default is a library entry's own problem. Otherwise, it follows from the plan's columns, and is colouring,
        route-level or interaction.
    view : str, default "all"
        `all` combines the views that suit the instance. Colouring has the views `map`, `graph` and `levels`. The budget
        problems have these and `budgets`. The routing problems have `map` and `day`, and 4D planning also has
        `profile`.
    out : path, optional
        A .png, .svg or .pdf file.
    colours : int, optional
        The number of levels, for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    matplotlib.figure.Figure
        The picture.

    Raises
    ------
    InputError
        If a file or an argument cannot be used, or the plan fails its check.

    Examples
    --------
    >>> import flmodels as fl
    >>> figure = fl.plot("wheel", view="graph", out="wheel.png")
    """
    path = None if out is None else picture_output(out)
    day = read_instance(instance, colours)
    planned = None if plan is None else read_plan(plan, day)
    listed = entry_of(instance)
    entry = registry().problem(problem or (listed.problem if listed else _problem_of(day, planned)))
    kind = next((kind for kind in _DRAWINGS if issubclass(entry.problem_class, kind)), None)
    if kind is None:
        raise InputError(f"plot draws only the built-in problems, not {entry.name}")
    views, draw = _DRAWINGS[kind]
    if view not in views:
        raise unknown_choice("view", view, views)
    figure = draw(Case(entry.name, day, {**parameters_for(instance, entry), **parameters}).problem, planned, view)
    if path:
        write_figure(figure, checked_output(path, [*day.sources, *files_among(plan)]))
    return figure


def _problem_of(day: Instance, plan: Plan | None) -> str:
    if plan and is_4d(plan):
        return "interaction"
    only_on_airways = day.trajectories is None and day.conflicts is None
    return "route-level" if only_on_airways or (plan and plan.routes) else "colouring"


def _of_levels(problem: Colouring | Knapsack, plan: Plan | None, view: str) -> "Figure":
    # A plan that only overspends is still worth seeing.
    if plan is not None and not (score := problem.score(plan)).relaxed:
        _refuse(score.faults)
    day = problem.instance
    if isinstance(problem, Colouring):
        return conflict_graph.levels_figure(day, problem.tables.pairs, plan, view)
    # In P^l, only the flights that request the level exist.
    tables = {name: day.tables[name] for name in ("flights", "trajectories") if name in day.tables}
    among = problem.tables.flights.index
    day = replace(day, _tables={name: table[table["flight"].isin(among)] for name, table in tables.items()})
    pairs = problem.tables.payments.rename(columns={"payer": "flight_a", "other": "flight_b"})
    pairs = pairs[pairs["flight_a"].isin(among) & pairs["flight_b"].isin(among)]

    def draw_budgets(axes: Any, shown: Plan) -> None:
        budgets.draw_budgets(axes, problem.tables, shown)

    return conflict_graph.levels_figure(day, pairs, plan, view, draw_budgets)


def _of_routes(problem: Routing[Any], plan: Plan | None, view: str) -> "Figure":
    flown = {"as requested": problem.scorer.as_requested()}
    if plan is not None:
        flown["as planned"], faults = problem.scorer.as_planned(plan)
        _refuse(faults)
    return congestion.congestion_figure(problem.instance.name, problem.scorer, flown, view)


def _of_trajectories(problem: Interaction, plan: Plan | None, view: str) -> "Figure":
    flights = problem.tables.flights
    choices = {"as requested": np.zeros((len(flights), VIA))}
    if plan is not None:
        _refuse(problem.score(plan).faults)
        choices["as planned"] = choices_of(plan, flights)
    return trajectories.trajectory_figure(problem.instance.name, problem.tables, choices, view)


def _refuse(faults: tuple[str, ...]) -> None:
    if faults:
        raise InputError(f"cannot draw a plan that fails its check: {'; '.join(faults)}")


_DRAWINGS: dict[type, tuple[tuple[str, ...], Callable[[Any, Plan | None, str], "Figure"]]] = {
    Colouring: (conflict_graph.VIEWS, _of_levels),
    Knapsack: (conflict_graph.BUDGET_VIEWS, _of_levels),
    Routing: (congestion.VIEWS, _of_routes),
    Interaction: (trajectories.VIEWS, _of_trajectories),
}
