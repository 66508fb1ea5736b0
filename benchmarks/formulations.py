"""Size, LP bound, time and nodes of every formulation of each problem, and what the stronger ones were built for."""

import argparse
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from measure import conclude, flmodels, row, start_table

import flmodels as fl

LIMIT_S = 30
SETTINGS: dict[str, dict[str, Any]] = {
    "HiGHS": {"solver": "highs"},
    "SCIP": {"solver": "scip"},
    "SCIP, no cuts or presolve": {"solver": "scip", "cuts": False, "presolve": False},
}
ONE_SWITCH: dict[str, dict[str, Any]] = {
    "SCIP, no cuts": {"solver": "scip", "cuts": False},
    "SCIP, no presolve": {"solver": "scip", "presolve": False},
}
# In flights moved, to one decimal. docs/benchmarks/formulations.md says why 107.4 is missed.
LP_TARGETS = {
    ("france-light", "knapsack"): {"big-m": 16.4, "tight": 23.3, "hull": 47.7, "covers": 60.1, "patterns": 70.2},
    ("france-heavy", "knapsack"): {"tight": 33.4, "hull": 76.3, "patterns": 107.4},
    ("france-light", "robust"): {"dual": 17.3, "hull": 17.5, "thresholds": 33.1, "covers": 51.9, "patterns": 60.5},
    ("france-heavy", "robust"): {"dual": 23.1, "hull": 24.3, "thresholds": 48.7, "covers": 69.3, "patterns": 92.4},
}

Targets = dict[str, bool]


@dataclass(frozen=True)
class Case:
    day: fl.Instance
    problem: str
    parameters: dict[str, Any] = field(default_factory=dict)

    def text_of(self, figure: float | None) -> str:
        """Where the profit counts the flights that stay, it is shown as the flights that move."""
        if figure is None:
            return "none"
        is_profit = self.problem in ("knapsack", "robust", "robust-share", "chance")
        return f"{round(len(self.day) - figure if is_profit else figure, 1) + 0:,.8g}"


def cases(graphs: Path) -> list[Case]:
    light = fl.load(graphs / "france-light")
    airways = fl.generate("france", 600, seed=0)
    return [
        Case(fl.load("france"), "colouring", {"window": 15, "max_shift": 2}),
        *(Case(light, problem) for problem in ("knapsack", "robust", "robust-share", "chance")),
        Case(airways, "route-level", {"period": 30, "alpha": 1, "beta": 0.1}),
        Case(airways, "equitable", {"period": 30}),
        Case(airways, "interaction"),
    ]


def outcome(targets: Targets, case: Case, method: str, optima: set[str], **settings: Any) -> tuple[str, Any]:
    """Seconds and nodes; or at the time limit, the best solution and the bound."""
    given = {"method": method, "threads": 1, "seed": 0, "time_limit": LIMIT_S, "progress": False}
    result = fl.solve(case.day, case.problem, **given, **settings, **case.parameters)
    model, nodes = result.model, "" if result.model.nodes is None else f", {result.model.nodes:,}"
    if result.status != "optimal" and model.status != "optimal":
        return f"{case.text_of(model.objective)} ≥ {case.text_of(model.bound)}{nodes}", model
    optima.add(case.text_of(model.objective))
    targets[f"{case.problem}: all proofs are of one optimum"] = len(optima) == 1
    return f"**{result.seconds['build'] + result.seconds['solve']:.1f} s**{nodes}", model


def table(targets: Targets, case: Case, settings: dict[str, dict[str, Any]]) -> None:
    start_table(f"`{case.problem}`", "rows", "columns", "LP bound", *settings, machine=False)
    optima: set[str] = set()
    for method, about in fl.list()["problems"][case.problem]["methods"].items():
        if about["kind"] == "decomposition":
            text, _ = outcome(targets, case, method, optima)
            row(f"`{method}`", "", "", "", text, *[""] * (len(settings) - 1))
        elif about["kind"] in ("mip", "cp"):
            lp = fl.relax(case.day, case.problem, method=method, time_limit=4 * LIMIT_S, **case.parameters)
            bound, size = case.text_of(lp.bound), lp.to_dict()
            if about["kind"] == "cp":
                text, model = outcome(targets, case, method, optima)
                row(f"`{method}`, on CP-SAT", model.rows, model.columns, bound, text, *[""] * (len(settings) - 1))
            else:
                texts = [outcome(targets, case, method, optima, **own)[0] for own in settings.values()]
                row(f"`{method}`", size["rows"], size["columns"], bound, *texts)
    print(f"\n{len(case.day):,} flights, {case.parameters}, optimum {' or '.join(optima) or 'not proven'}")


def lp_bounds(targets: Targets, graphs: Path) -> None:
    start_table("graph", "problem", "LP bounds, in flights moved", machine=False)
    for (graph, problem), wanted in LP_TARGETS.items():
        day = fl.load(graphs / graph)
        moved = {method: len(day) - fl.relax(day, problem, method=method).bound for method in wanted}
        row(graph, f"`{problem}`", ", ".join(f"`{method}` {bound:.2f}" for method, bound in moved.items()))
        for method, least in wanted.items():
            targets[f"{graph}, {problem}, {method}: an LP bound of {least}"] = moved[method] >= least - 0.05


def whole_commands(targets: Targets, graphs: Path) -> None:
    def solved(instance: object, problem: str, method: str, limit: int, *flags: str) -> dict[str, Any]:
        run = flmodels("solve", instance, "--problem", problem, "--method", method, "--time-limit", limit, *flags)
        result, model = run.output, run.output["model"] or {}
        figures = (result["status"], result["objective"], result["bound"], model.get("root_bound"), model.get("nodes"))
        row(Path(str(instance)).name, problem, " ".join([method, *flags]), limit, *figures, f"{run.seconds:.0f}")
        return result

    columns = ("status", "objective", "bound", "root bound", "nodes", "seconds")
    start_table("day", "problem", "method", "limit, s", *columns, machine=False)
    result = solved(graphs / "europe-9k", "colouring", "cp-cliques", 60, "--warm-start", "auto", "--reduce")
    targets["europe-9k: cp-cliques proves it in 60 s, with a warm start and reductions"] = result["status"] == "optimal"
    for method in ("cp-cliques", "cp"):
        solved(graphs / "europe-9k", "colouring", method, 60)
    light = graphs / "france-light"
    for problem in ("knapsack", "robust"):
        result = solved(light, problem, "branch-and-price", 300)
        targets[f"france-light, {problem}: branch-and-price proves it in 300 s"] = result["status"] == "optimal"
        result, lp = solved(light, problem, "lagrangian", 60), fl.relax(light, problem, method="patterns").bound
        targets[f"france-light, {problem}: lagrangian reaches the LP of patterns in 60 s"] = result["bound"] <= lp
    targets["france: equitable's compact finds a plan in 60 s"] = (
        solved("france", "equitable", "compact", 60)["objective"] is not None
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path, help="the folder that holds france-light, france-heavy and europe-9k")
    parser.add_argument("--only", help="problems, and the parts lp and commands, separated by commas")
    parser.add_argument("--each-switch", action="store_true", help="also turn off SCIP's cuts and presolve one by one")
    given = parser.parse_args()

    # This compiles the loops, and starts the solvers' process.
    for method, solver in (("branch-and-price:covers", "highs"), ("patterns", "scip"), ("auto", "cpsat")):
        fl.solve("budgets", "knapsack", method=method, solver=solver)
    targets: Targets = {}
    for case in cases(given.graphs):
        if not given.only or case.problem in given.only.split(","):
            table(targets, case, SETTINGS | (ONE_SWITCH if given.each_switch else {}))
    for name, part in (("lp", lp_bounds), ("commands", whole_commands)):
        if not given.only or name in given.only.split(","):
            part(targets, given.graphs)
    conclude(targets)


if __name__ == "__main__":
    main()
