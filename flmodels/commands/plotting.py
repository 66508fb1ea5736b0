"""The command `plot`."""

import os
from typing import TYPE_CHECKING, Any

from flmodels.commands.setting import files_among, pose
from flmodels.core.errors import InputError, unknown_choice
from flmodels.formats.loader import Source
from flmodels.formats.output import checked_output, whole_binary_file
from flmodels.formats.plans import PlanSource, load_plan
from flmodels.problems import registry
from flmodels.problems.routing.problem import Routing
from flmodels.study.congestion import VIEWS, congestion_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")


def plot(
    instance: Source,
    plan: PlanSource | None = None,
    problem: str = "route-level",
    *,
    view: str = "all",
    out: str | os.PathLike[str] | None = None,
    **parameters: Any,
) -> "Figure":
    """Draw the conflict points as requested, and under `plan`: on a `map`, through the `day`, or `all` of these.

    Give the parameters that the plan was made with. Returns the Matplotlib figure.
    """
    entry = registry().problem(problem)
    if not issubclass(entry.problem_class, Routing):
        raise InputError(f"plot draws route-level and equitable, not {entry.name}")
    if view not in VIEWS:
        raise unknown_choice("view", view, VIEWS)
    path = None if out is None else checked_output(out)
    if path and path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(_SUFFIXES)}")
    posed = pose(entry, instance, None, parameters)
    assert isinstance(posed, Routing)
    judge = posed.judge
    flown = {"as requested": judge.as_requested()}
    if plan is not None:
        flown["as planned"], faults = judge.as_planned(load_plan(plan, posed.instance))
        if faults:
            raise InputError(f"cannot draw a plan that fails its check: {'; '.join(faults)}")
    figure = congestion_figure(posed.instance.name, judge, flown, view)
    if path:
        with whole_binary_file(checked_output(path, [*posed.instance.sources, *files_among(plan)])) as stream:
            figure.savefig(stream, format=path.suffix[1:].lower(), dpi=150)
    return figure
