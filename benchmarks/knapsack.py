"""Measure the knapsack problems: fixed conflict graphs, Table II of Klopfenstein and Nace, and a real day."""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

from measure import conclude, flmodels, row, start_table

LIMIT_S, REAL_LIMIT_S, REAL_MOST_MB = 60, 120, 4_000
PROOF_MOST_S = {"france-light": 15, "france-heavy": 30}
CASES = {
    "knapsack": ("--problem", "knapsack"),
    "robust, Γ = 2": ("--problem", "robust", "--gamma", 2),
    "chance, ε = 0.05": ("--problem", "chance", "--epsilon", 0.05),
    "chance, ε = 0.25": ("--problem", "chance", "--epsilon", 0.25),
}
OPTIMA = {
    "france-light": dict(zip(CASES, (76, 61, 53, 7), strict=True)),
    "france-heavy": dict(zip(CASES, (142, 99, 91, 14), strict=True)),
}
TABLE_II = {None: 182, 0.05: 170, 0.10: 163, 0.15: 139, 0.20: 135, 0.25: 126}  # ε: flights moved

Targets = dict[str, bool]


@dataclass(frozen=True)
class Solved:
    status: str
    moved: int
    least: int | None  # the bound, in flights moved
    raised: int
    seconds: float
    peak_mb: float


def solved(targets: Targets, instance: object, flags: tuple[object, ...], *options: object) -> Solved:
    """Solve, and check the plan unless it needs budgets raised."""
    with tempfile.TemporaryDirectory() as scratch:
        plan = Path(scratch, "plan.csv")
        run = flmodels("solve", instance, *flags, *options, "--out", plan)
        result, metrics = run.output, run.output["metrics"]
        if result["status"] != "relaxed":
            agrees = flmodels("check", instance, plan, *flags).output["metrics"] == metrics
            targets["check agrees with every plan"] = targets.get("check agrees with every plan", True) and agrees
    # Each flight that keeps its level earns 1.
    least = None if result["bound"] is None else round(metrics["moved"] + result["objective"] - result["bound"])
    return Solved(result["status"], metrics["moved"], least, metrics["budgets_raised"], run.seconds, run.peak_mb)


def graphs(targets: Targets, folder: Path, seeds: int) -> None:
    start_table("graph", "problem", "seed", "status", "moved", "at least", "seconds", "MB", "ApproxFLA moves", "raises")
    for graph in OPTIMA:
        for case, flags in CASES.items():
            approx = solved(targets, folder / graph, flags, "--method", "per-level", "--time-limit", LIMIT_S)
            for seed in range(seeds):
                one = solved(targets, folder / graph, flags, "--seed", seed, "--time-limit", LIMIT_S)
                figures = (one.status, one.moved, one.least, f"{one.seconds:.1f}", round(one.peak_mb))
                row(graph, case, seed, *figures, approx.moved, approx.raised)
                targets |= {f"{graph}, {case}, seed {seed}: {aim}": met for aim, met in aims(graph, case, one).items()}


def aims(graph: str, case: str, one: Solved) -> Targets:
    optimum, most_s = OPTIMA[graph][case], PROOF_MOST_S[graph]
    return {
        f"{optimum}, proven in {most_s} s": (one.status, one.moved) == ("optimal", optimum) and one.seconds <= most_s
    }


def table_ii(targets: Targets, windows: list[str]) -> None:
    columns = ("paper", "gain, %", "ApproxFLA", "raises", "gain, %", "auto", "at least", "gain, %", "seconds")
    start_table("window", "ε", *columns, machine=False)
    for window in windows:
        worst: list[int] = []
        for epsilon, paper in TABLE_II.items():
            problem = ("--problem", "chance", "--epsilon", epsilon) if epsilon else ("--problem", "knapsack")
            flags = (*problem, "--penalty", "unit", "--window", window)
            approx, exact = (
                solved(targets, "france-1377", flags, "--method", method, "--time-limit", LIMIT_S)
                for method in ("per-level", "auto")
            )
            moved = [paper, approx.moved, exact.moved]
            worst = worst or moved
            gain = [
                f"{100 * (1 - now / then):.1f}" if epsilon and then else ""
                for now, then in zip(moved, worst, strict=True)
            ]
            least = "optimal" if exact.status == "optimal" else exact.least
            ours = (approx.moved, approx.raised, gain[1], exact.moved, least, gain[2], f"{exact.seconds:.0f}")
            row(window, f"{epsilon:.2f}" if epsilon else "knapsack", paper, gain[0], *ours)


def real_day(targets: Targets, day: Path) -> None:
    start_table("day", "problem", "status", "moved", "at least", "seconds", "MB", machine=False)
    runs = {
        case: solved(targets, day, CASES[case], "--time-limit", REAL_LIMIT_S) for case in ("robust, Γ = 2", "knapsack")
    }
    for case, one in runs.items():
        row(
            day.name.partition(".")[0], case, one.status, one.moved, one.least, f"{one.seconds:.1f}", round(one.peak_mb)
        )
        # The command and its solvers are three processes, and none is larger than the peak.
        fits = one.seconds <= REAL_LIMIT_S and 3 * one.peak_mb <= REAL_MOST_MB
        targets[f"the real day, {case}: a plan and a bound in {REAL_LIMIT_S} s and 4 GB"] = (
            fits and one.least is not None
        )
    robust = runs["robust, Γ = 2"]
    targets["the real day, robust: within 1.5% of its bound"] = (robust.least or 0) >= 0.985 * robust.moved


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=Path, help="the folder that holds france-light and france-heavy")
    parser.add_argument("--seeds", type=int, default=1, help="how many for the graphs, from 0")
    parser.add_argument("--windows", nargs="*", default=["60", "105"], help="minutes, for Table II")
    parser.add_argument("--day", type=Path, help="a real day")
    given = parser.parse_args()

    for method in ("auto", "per-level"):  # compiles the loops
        flmodels("solve", "france-1377", "--problem", "knapsack", "--method", method)
    targets: Targets = {}
    if given.graphs:
        graphs(targets, given.graphs, given.seeds)
    if given.windows:
        table_ii(targets, given.windows)
    if given.day:
        real_day(targets, given.day)
    conclude(targets)


if __name__ == "__main__":
    main()
