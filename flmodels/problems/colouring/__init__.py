"""List colouring (Allignol, Barnier and Gondran, ICRAT 2012)."""

from flmodels.core.registry import Method, ProblemEntry, Registry, by_level, by_name, giving_way
from flmodels.problems.colouring import parameters

_MODELS, _HEURISTICS = f"{__name__}.formulations", f"{__name__}.heuristics"
_AUTO = f"{__name__}.auto.portfolio:solve"


def register(known: Registry) -> None:
    summary = "annealing and exact parts, with bounds from cuts and growing lists"
    clique = Method("clique", "mip", f"{_MODELS}.clique:build", "a row for each clique and level")
    methods = by_name(
        Method("auto", "strategy", _AUTO, summary, counts_moves=True),
        clique,
        Method("edge", "mip", f"{_MODELS}.edge:build", "a row for each pair and level"),
        Method("cp", "cp", f"{_MODELS}.cp:build", "a variable for each flight, a ≠ for each pair"),
        *giving_way(
            Method("disjunctive", "mip", f"{_MODELS}.disjunctive:build", "an integer level, and who is above"),
            Method("order", "mip", f"{_MODELS}.order:build", "a binary for each level or higher"),
            Method("cycles", "mip", f"{_MODELS}.cycles:build", "edge, with cliques and odd cycles as cutting planes"),
            Method("cp-cliques", "cp", f"{_MODELS}.cp_cliques:build", "an at-most-one for each clique and level"),
        ),
        *by_level(clique),
        Method("tabucol", "heuristic", f"{_HEURISTICS}.tabucol:search", "the paper's search", counts_moves=True),
    )
    summary = "fewest conflicts, then least cost"
    target = f"{__name__}.problem:Colouring"
    known.add(ProblemEntry("colouring", target, summary, methods, parameters.Parameters, ("coloring",), ("conflicts",)))
