"""4D planning: Chaimatanan, Delahaye and Mongeau."""

from flmodels.core.registry import Method, ProblemEntry, Registry, by_name
from flmodels.problems.interaction import parameters

_MODELS, _HEURISTICS = f"{__name__}.formulations", f"{__name__}.heuristics"
_AUTO = f"{__name__}.auto.search:solve"


def register(known: Registry) -> None:
    ours, theirs = (
        "first fit, then simulated annealing to reduce the changes",
        "the simulated annealing with local search of Chaimatanan et al.",
    )
    methods = by_name(
        Method("auto", "strategy", _AUTO, ours, needs_solver=False, counts_moves=True),
        Method(
            "options",
            "mip",
            f"{_MODELS}.options:build",
            "an optimal choice from a fixed list of options for each flight",
        ),
        Method("hybrid", "heuristic", f"{_HEURISTICS}.hybrid:search", theirs, counts_moves=True),
    )
    summary = "choose departure times, levels and waypoints to minimise interaction, then change"
    known.add(ProblemEntry("interaction", f"{__name__}.problem:Interaction", summary, methods, parameters.Parameters))
