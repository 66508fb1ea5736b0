"""List colouring (Allignol, Barnier and Gondran, ICRAT 2012)."""

from flmodels.core.registry import Method, ProblemEntry, Registry, by_name
from flmodels.problems.colouring import parameters

_MODELS, _HEURISTICS = f"{__name__}.formulations", f"{__name__}.heuristics"
_AUTO = f"{__name__}.auto.portfolio:solve"


def register(known: Registry) -> None:
    summary = "annealing and exact parts, with bounds from cuts and growing lists"
    methods = by_name(
        Method("auto", "strategy", _AUTO, summary, counts_moves=True),
        Method("clique", "mip", f"{_MODELS}.clique:build", "a row for each clique and level"),
        Method("edge", "mip", f"{_MODELS}.edge:build", "a row for each pair and level"),
        Method("cp", "cp", f"{_MODELS}.cp:build", "a variable for each flight, a ≠ for each pair"),
        Method("tabucol", "heuristic", f"{_HEURISTICS}.tabucol:search", "the paper's search", counts_moves=True),
    )
    summary = "fewest conflicts, then least cost"
    target = f"{__name__}.problem:Colouring"
    known.add(ProblemEntry("colouring", target, summary, methods, parameters.Parameters, ("coloring",), ("conflicts",)))
