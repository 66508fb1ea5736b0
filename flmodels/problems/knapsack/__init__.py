"""Knapsack, robust and chance-constrained level assignment, after Klopfenstein and Nace."""

from flmodels.core.registry import Method, ProblemEntry, Registry, by_name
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
    for name, kind, fits, formulations in (
        ("knapsack", "Knapsack", "all its penalties", (tight, big_m)),
        ("robust", "Robust", "its Γ worst penalties", (dual, subsets)),
        ("robust-share", "RobustShare", "all its penalties, or a share γ of all that could arise", (big_m,)),
        ("chance", "Chance", "its penalties, with a risk of at most ε", (hoeffding,)),
    ):
        summary = f"most profit, while each flight can pay {fits}"
        methods = by_name(auto, *formulations, cuts, per_level)
        known.add(ProblemEntry(name, f"{__name__}.problem:{kind}", summary, methods, getattr(parameters, kind)))
