"""4D planning: Chaimatanan, Delahaye and Mongeau."""

from flmodels.core.registry import Method, ProblemEntry, Registry, by_name
from flmodels.problems.interaction import parameters

_MODELS, _HEURISTICS = f"{__name__}.formulations", f"{__name__}.heuristics"
_AUTO = f"{__name__}.auto.search:solve"


def register(known: Registry) -> None:
    ours, theirs = "first fit, then annealing that undoes change", "the paper's annealing with local search"
    methods = by_name(
        Method("auto", "strategy", _AUTO, ours, needs_solver=False, counts_moves=True),
        Method("options", "mip", f"{_MODELS}.options:build", "the exact choice from a menu of alternatives"),
        Method("hybrid", "heuristic", f"{_HEURISTICS}.hybrid:search", theirs, counts_moves=True),
    )
    summary = "departure times, levels and bends for the least interaction, then the least change"
    known.add(ProblemEntry("interaction", f"{__name__}.problem:Interaction", summary, methods, parameters.Parameters))
