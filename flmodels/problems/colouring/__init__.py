"""List colouring (Allignol, Barnier and Gondran, ICRAT 2012)."""

from flmodels.core.registry import Method, ProblemEntry, Registry, by_level, by_name, giving_way
from flmodels.problems.colouring import parameters

_MODELS, _HEURISTICS = f"{__name__}.formulations", f"{__name__}.heuristics"
_AUTO = f"{__name__}.auto.portfolio:solve"


def register(known: Registry) -> None:
    summary = "simulated annealing and exact subproblems, with bounds from cuts and relaxations"
    clique = Method("clique", "mip", f"{_MODELS}.clique:build", "a constraint for each clique and level")
    methods = by_name(
        Method("auto", "strategy", _AUTO, summary, counts_moves=True),
        clique,
        Method("edge", "mip", f"{_MODELS}.edge:build", "a constraint for each pair and level"),
        Method("cp", "cp", f"{_MODELS}.cp:build", "a level variable for each flight, and a ≠ constraint for each pair"),
        *giving_way(
            Method(
                "disjunctive",
                "mip",
                f"{_MODELS}.disjunctive:build",
                "integer levels, and big-M constraints that order each pair",
            ),
            Method(
                "order",
                "mip",
                f"{_MODELS}.order:build",
                "partial ordering: a binary says that a flight is on a level or higher",
            ),
            Method("cycles", "mip", f"{_MODELS}.cycles:build", "edge, with cliques and odd cycles as cutting planes"),
            Method("cp-cliques", "cp", f"{_MODELS}.cp_cliques:build", "clique, in the Boolean constraints of CP-SAT"),
        ),
        *by_level(clique),
        Method(
            "tabucol",
            "heuristic",
            f"{_HEURISTICS}.tabucol:search",
            "the tabu search of Allignol, Barnier and Gondran",
            counts_moves=True,
        ),
    )
    summary = "minimise the number of conflicts, then the cost"
    target = f"{__name__}.problem:Colouring"
    known.add(ProblemEntry("colouring", target, summary, methods, parameters.Parameters, ("coloring",), ("conflicts",)))
