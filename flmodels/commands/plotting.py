"""The command `plot`."""

import os
from typing import TYPE_CHECKING, Any

import numpy as np

from flmodels.airspace.fourd.alternatives import VIA
from flmodels.airspace.fourd.choices import choices_of, is_4d
from flmodels.commands.setting import files_among, pose
from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.plan import Plan
from flmodels.core.reading import reads_files
from flmodels.formats.loader import Source, load
from flmodels.formats.output import checked_output, whole_binary_file
from flmodels.formats.plans import PlanSource, load_plan
from flmodels.problems import registry
from flmodels.problems.interaction.problem import Interaction
from flmodels.problems.routing.problem import Routing
from flmodels.study import congestion, trajectories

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
    **parameters: Any,
) -> "Figure":
    """Draw the day as requested, and under `plan`: on a `map`, through the `day`, in `profile`, or `all` of these.

    The problem is route-level, or interaction for a 4D plan, and only that has profiles. Give the parameters that the
    plan was made with. Returns the Matplotlib figure.
    """
    path = None if out is None else checked_output(out)
    if path and path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(_SUFFIXES)}")
    day = load(instance)
    planned = None if plan is None else load_plan(plan, day)
    entry = registry().problem(problem or ("interaction" if planned and is_4d(planned) else "route-level"))
    if not issubclass(entry.problem_class, Routing | Interaction):
        raise InputError(f"plot draws route-level, equitable and interaction, not {entry.name}")
    views = congestion.VIEWS if issubclass(entry.problem_class, Routing) else trajectories.VIEWS
    if view not in views:
        raise unknown_choice("view", view, views)
    posed = pose(entry, day, None, parameters)
    assert isinstance(posed, Routing | Interaction)
    figure = _of_routes(posed, planned, view) if isinstance(posed, Routing) else _of_trajectories(posed, planned, view)
    if path:
        with whole_binary_file(checked_output(path, [*day.sources, *files_among(plan)])) as stream:
            figure.savefig(stream, format=path.suffix[1:].lower(), dpi=150)
    return figure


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
