"""Print Tables 1 to 4 of Nace, Carlier, Doan and Duong for our days, with their figures beside ours."""

import argparse
import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from measure import Run, conclude, flmodels, row, start_table

import flmodels as fl
from flmodels.airspace.geometry import distance_nm
from flmodels.airspace.routes import routed_day
from flmodels.problems.routing.problem import RouteLevel

CAVEAT = """\
The data differ. The paper's days are real traffic of 12 August 1999, which we do not have. Ours are generated, with
the same numbers of flights and waypoints, but other airports, airways and conflict areas. The machines differ too:
the paper ran CPLEX 8.0 on a 2 GHz Pentium IV. Each cell is ours / the paper's."""

# Flights, airports, waypoints.
PAPER_DAYS = {"france": (1_697, 134, 769), "europe": (22_427, 831, 5_010)}
# By region and period: Table 2 (constraints, variables, binaries), Table 3 (solver, model and solve), and Table 4.
PAPER = {
    ("france", 5): ((11_509, 20_126, 15_219), (59, 67), (4, 2, 1.19, 0.52, 56.26, 963, 469, 51.30)),
    ("france", 10): ((14_741, 21_742, 15_219), (151, 162), (5, 2, 1.32, 0.68, 48.21, 1_028, 584, 43.19)),
    ("europe", 5): ((218_117, 201_246, 201_246), (219, 3_893), (7, 2, 2.01, 0.77, 61.50, 21_074, 8_681, 58.81)),
    ("europe", 10): ((291_641, 335_854, 201_246), (330, 6_025), (8, 3, 3.20, 1.42, 55.64, 31_985, 15_054, 52.93)),
}
TABLE_4 = {
    "max cluster before": "max_cluster_before",
    "max cluster after": "max_cluster",
    "avg. conflicts before": "conflicts_per_flight_before",
    "avg. conflicts after": "conflicts_per_flight",
    "their gain, %": "conflicts_per_flight_gain_pct",
    "conflict points before": "conflict_points_before",
    "conflict points after": "conflict_points",
    "gain, %": "conflict_points_gain_pct",
}
METHODS = {"france": ("auto", "compact", "arc-path", "by-level"), "europe": ("auto", "by-level")}
LIMIT_S = 300


def beside(ours: tuple[float, ...], theirs: tuple[float, ...]) -> list[str]:
    def shown(figure: float) -> str:
        return f"{figure:,}" if isinstance(figure, int) else f"{figure:.2f}"

    return [f"{shown(a)} / {shown(b)}" for a, b in zip(ours, theirs, strict=True)]


def print_days(days: dict[str, fl.Instance], targets: dict[str, bool]) -> None:
    start_table("Table 1", "flights", "airports", "waypoints", "conflict areas", "routes beyond direct, %")
    for region, instance in days.items():
        day = routed_day(instance, 3, 0.6)
        ends = [[path[end] for path in day.paths] for end in (0, -1)]
        direct = distance_nm(*(day.network.position[end] for end in ends))[day.routes["path"]]
        extra = 100 * (day.routes["miles"] / direct - 1).mean()
        ours = len(instance), len({*ends[0], *ends[1]}), int(day.network.names.str.fullmatch(r"W\d+").sum())
        row(region, *beside(ours, PAPER_DAYS[region]), len(day.areas), f"{extra:.1f}")
        targets[f"{region}: routes are at most 10% longer than direct"] = extra <= 10


def print_sizes(days: dict[str, fl.Instance]) -> None:
    start_table("Table 2", "period", "model", "constraints", "variables", "binaries", machine=False)
    for (region, period), (theirs, _, _) in PAPER.items():
        if region in days:
            problem = RouteLevel(days[region], RouteLevel.Parameters(period=period))
            data = problem.data()
            models = {"arc-path": data, "compact": data.compacted(), "reduced": problem.reduce(data, None)}
            for name, model in models.items():
                # Counted from the data, since Pyomo would take minutes to build the largest.
                options, cells = model.occupancy.reach.shape
                ours = model.occupancy.flight_count + 2 * cells, options + cells + 1, options
                row(region, period, name, *beside(ours, theirs))


def describe(regions: list[str]) -> dict[str, bool]:
    targets: dict[str, bool] = {}
    days = {region: fl.generate(region, PAPER_DAYS[region][0]) for region in regions}
    print_days(days, targets)
    print_sizes(days)
    return targets


def targets_of(region: str, run: Run) -> dict[str, bool]:
    result, metrics = run.output, run.output["metrics"]
    if region == "france":
        return {"proven optimal in 30 s": result["status"] == "optimal" and run.seconds <= 30}
    return {
        "conflict points fall by over 58.8%": metrics["conflict_points_gain_pct"] > 58.81,
        "there is a bound": result["bound"] is not None,
        "three quarters of the paper's conflict points before": metrics["conflict_points_before"] >= 0.75 * 21_074,
        "the time limit holds": run.seconds <= 1.1 * LIMIT_S + 5,
        # The command and its one solver process.
        "within 6 GB": 2 * run.peak_mb <= 6_000,
    }


def print_runs(regions: list[str], seeds: int, scratch: Path, targets: dict[str, bool]) -> None:
    figures = "status", "Σy", "bound", "cost", "solve / MIP solver, s", "whole command / model and solve, s", "peak MB"
    start_table("Table 3", "period", "seed", "method", *figures, machine=False)
    cases = [(region, period, 0, method) for region, period in PAPER for method in METHODS[region]]
    cases += [(region, 5, seed, "auto") for region in regions for seed in range(1, seeds)]
    table_4, plan = [], scratch / "plan.csv"
    for region, period, seed, method in sorted((case for case in cases if case[0] in regions), key=_by_day):
        day, flags = scratch / f"{region}-{seed}", ("--problem", "route-level", "--period", period)
        if not day.exists():
            flmodels("generate", region, "--flights", PAPER_DAYS[region][0], "--seed", seed, "--out", day)
        options = "--method", method, "--seed", seed, "--time-limit", LIMIT_S, "--out", plan
        run = flmodels("solve", day, *flags, *options)
        result, metrics, (_, their_seconds, theirs) = run.output, run.output["metrics"], PAPER[region, period]
        bound = "none" if result["bound"] is None else round(result["bound"])
        seconds = beside((round(result["seconds"]["solve"]), round(run.seconds)), their_seconds)
        found = result["status"], metrics["excess"], bound, f"{metrics['cost']:,.1f}"
        row(region, period, seed, method, *found, *seconds, round(run.peak_mb))
        met = {"check agrees": flmodels("check", day, plan, *flags).output["metrics"] == metrics}
        if method == "auto":
            table_4.append((region, period, seed, *beside(tuple(metrics[name] for name in TABLE_4.values()), theirs)))
            met |= targets_of(region, run) if period == 5 else {}
        targets |= {f"{region}, {period} min, seed {seed}, {method}: {name}": held for name, held in met.items()}
    start_table("Table 4, auto", "period", "seed", *TABLE_4, machine=False)
    for cells in table_4:
        row(*cells)


def _by_day(case: tuple[str, int, int, str]) -> tuple[int, int, int]:
    return PAPER_DAYS[case[0]][0], case[1], case[2]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--region", choices=list(PAPER_DAYS), help="only this one")
    parser.add_argument("--seeds", type=int, default=1, help="days to try at 5 minutes; each also seeds the search")
    given = parser.parse_args()
    regions = [given.region] if given.region else list(PAPER_DAYS)

    print(CAVEAT, flush=True)
    flmodels("solve", "junction", "--problem", "route-level")  # compiles the loops
    # In a process of its own, since the commands would inherit this one's peak memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        targets = pool.submit(describe, regions).result()
    with tempfile.TemporaryDirectory() as scratch:
        print_runs(regions, given.seeds, Path(scratch), targets)
    conclude(targets)


if __name__ == "__main__":
    main()
