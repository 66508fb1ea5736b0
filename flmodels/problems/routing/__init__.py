"""Route and level assignment on a time-expanded network (Nace, Carlier, Doan and Duong)."""

from flmodels.core.registry import Method, ProblemEntry, Registry, by_level, by_name, giving_way
from flmodels.problems.routing import parameters

_MODELS, _HEURISTICS = f"{__name__}.formulations", f"{__name__}.heuristics"
_AUTO = f"{__name__}.auto.portfolio:solve"


def register(known: Registry) -> None:
    auto = Method("auto", "strategy", _AUTO, "simulated annealing, with subproblems solved exactly")
    compact = Method("compact", "mip", f"{_MODELS}.compact:build", "arc-path without its redundant cells")
    methods = by_name(
        auto,
        compact,
        Method(
            "arc-path",
            "mip",
            f"{_MODELS}.arc_path:build",
            "the model (1) to (5) of Nace et al., with constraints for every cell",
        ),
        *by_level(compact),
        Method(
            "by-level",
            "heuristic",
            f"{_HEURISTICS}.by_level:search",
            "chooses routes with a flow model, then assigns one level at a time",
        ),
    )
    summary = "choose routes and levels to minimise the largest cluster, then conflicts, then cost"
    known.add(ProblemEntry("route-level", f"{__name__}.problem:RouteLevel", summary, methods, parameters.RouteLevel))
    methods = by_name(
        auto,
        Method("arc-path", "mip", f"{_MODELS}.equitable:build", "the model (6) to (12) of Nace et al."),
        *giving_way(Method("compact", "mip", f"{_MODELS}.equitable_compact:build", compact.summary)),
    )
    summary = "choose routes and levels to minimise the conflicts on the worst route"
    known.add(ProblemEntry("equitable", f"{__name__}.problem:Equitable", summary, methods, parameters.Equitable))
