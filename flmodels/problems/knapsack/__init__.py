"""Knapsack, robust and chance-constrained level assignment, after Klopfenstein and Nace."""

from flmodels.core.registry import Method, ProblemEntry, Registry, by_level, by_name, giving_way
from flmodels.problems.knapsack import parameters

_MODELS, _HEURISTICS = f"{__name__}.formulations", f"{__name__}.heuristics"
_AUTO = f"{__name__}.auto.portfolio:solve"


def register(known: Registry) -> None:
    auto = Method("auto", "strategy", _AUTO, "annealing, with bounds from groups", solver="cpsat")
    big_m = Method("big-m", "mip", f"{_MODELS}.big_m:build", "the paper's rows, with M the sum of the penalties")
    tight = Method("tight", "mip", f"{_MODELS}.tight:build", "the least M, and only the rows that can bind")
    dual = Method("dual", "mip", f"{_MODELS}.bertsimas_sim_dual:build", "Bertsimas and Sim's model")
    subsets = Method("subsets", "mip", f"{_MODELS}.subsets:build", "a row for every Γ neighbours")
    hoeffding = Method("hoeffding", "mip", f"{_MODELS}.hoeffding:build", "Hoeffding's bound as one integer program")
    cuts = Method("cuts", "mip", f"{_MODELS}.cuts:build", "forbids the groups that overspend, as they are found")
    search = f"{_HEURISTICS}.per_level:search"
    per_level = Method("per-level", "heuristic", search, "ApproxFLA", solver="cpsat", may_relax=True)
    hull, robust_hull, thresholds, covers, patterns = giving_way(
        Method("hull", "mip", f"{_MODELS}.hull:build", "the convex hull of each row, with no M"),
        Method("hull", "mip", f"{_MODELS}.hull:build_robust", "the convex hull of the dual model, with no M"),
        Method("thresholds", "mip", f"{_MODELS}.thresholds:build", "the convex hull of the choice of a threshold"),
        Method("covers", "mip", f"{_MODELS}.covers:build", "a row for each extended cover"),
        Method("patterns", "mip", f"{_MODELS}.patterns:build", "a column for each largest set of neighbours"),
    )
    # The last of each is the formulation that the decompositions use.
    for name, kind, fits, formulations, for_levels in (
        ("knapsack", "Knapsack", "all its penalties", (tight, big_m, hull), tight),
        ("robust", "Robust", "its Γ worst penalties", (dual, subsets, robust_hull, thresholds), covers),
        ("robust-share", "RobustShare", "all its penalties, or a share γ of all that could arise", (big_m,), big_m),
        ("chance", "Chance", "its penalties, with a risk of at most ε", (hoeffding,), covers),
    ):
        summary = f"most profit, while each flight can pay {fits}"
        methods = by_name(auto, *formulations, cuts, covers, patterns, *by_level(for_levels), per_level)
        known.add(ProblemEntry(name, f"{__name__}.problem:{kind}", summary, methods, getattr(parameters, kind)))
