"""Knapsack, robust and chance-constrained level assignment, after Klopfenstein and Nace."""

from flmodels.core.registry import Method, ProblemEntry, Registry, by_level, by_name, giving_way
from flmodels.problems.knapsack import parameters

_MODELS, _HEURISTICS = f"{__name__}.formulations", f"{__name__}.heuristics"
_AUTO = f"{__name__}.auto.portfolio:solve"


def register(known: Registry) -> None:
    auto = Method(
        "auto", "strategy", _AUTO, "simulated annealing, with bounds from infeasible groups of flights", solver="cpsat"
    )
    big_m = Method(
        "big-m", "mip", f"{_MODELS}.big_m:build", "Klopfenstein and Nace's model, where M is the sum of the penalties"
    )
    tight = Method(
        "tight", "mip", f"{_MODELS}.tight:build", "big-m with the smallest valid M, and no redundant budget constraints"
    )
    dual = Method("dual", "mip", f"{_MODELS}.bertsimas_sim_dual:build", "Bertsimas and Sim's model")
    subsets = Method("subsets", "mip", f"{_MODELS}.subsets:build", "a constraint for each subset of Γ neighbours")
    hoeffding = Method("hoeffding", "mip", f"{_MODELS}.hoeffding:build", "Hoeffding's bound as one integer program")
    cuts = Method(
        "cuts", "mip", f"{_MODELS}.cuts:build", "lazy constraints that forbid groups of flights that exceed a budget"
    )
    search = f"{_HEURISTICS}.per_level:search"
    per_level = Method(
        "per-level",
        "heuristic",
        search,
        "Klopfenstein and Nace's ApproxFLA, which fills one level at a time",
        solver="cpsat",
        may_relax=True,
    )
    hull, robust_hull, thresholds, covers, patterns = giving_way(
        Method("hull", "mip", f"{_MODELS}.hull:build", "the convex hull of each budget's disjunction, with no big-M"),
        Method("hull", "mip", f"{_MODELS}.hull:build_robust", "the convex hull of the dual model, with no big-M"),
        Method("thresholds", "mip", f"{_MODELS}.thresholds:build", "the convex hull of the choice of a threshold"),
        Method("covers", "mip", f"{_MODELS}.covers:build", "a constraint for each extended cover"),
        Method(
            "patterns", "mip", f"{_MODELS}.patterns:build", "a variable for each maximal feasible set of neighbours"
        ),
    )
    # The last of each is the formulation that the decompositions use.
    for name, kind, fits, formulations, for_levels in (
        ("knapsack", "Knapsack", "all its penalties", (tight, big_m, hull), tight),
        ("robust", "Robust", "its Γ largest penalties", (dual, subsets, robust_hull, thresholds), covers),
        ("robust-share", "RobustShare", "all its penalties, or a share γ of all possible penalties", (big_m,), big_m),
        ("chance", "Chance", "its penalties, with a risk of at most ε", (hoeffding,), covers),
    ):
        summary = f"maximise profit, while each flight's budget covers {fits}"
        methods = by_name(auto, *formulations, cuts, covers, patterns, *by_level(for_levels), per_level)
        known.add(ProblemEntry(name, f"{__name__}.problem:{kind}", summary, methods, getattr(parameters, kind)))
