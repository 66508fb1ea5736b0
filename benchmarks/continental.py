"""Colour continental days with `auto` and with `tabucol`, check each plan, and hold `auto` to its targets."""

import argparse
import tempfile
from pathlib import Path

from measure import conclude, flmodels, row, start_table

MOST_MB = 4_000
# Name -> the time limit, and the flights and window of a generated day with about as many conflicts.
DAYS = {
    "europe-9k": (60, 8_836, 2.5),
    "europe-22k": (120, 22_453, 2),
    "europe-22k-dense": (120, 22_453, 6.5),
    "europe-32k-dense": (300, 32_156, 6.5),
}


def measured(name: str, instance: Path, flags: tuple, method: str, seed: int, plan: Path, targets: dict) -> dict:
    limit = DAYS[name][0]
    run = flmodels("solve", instance, *flags, "--method", method, "--seed", seed, "--time-limit", limit, "--out", plan)
    result = {**run.output, **run.output["metrics"]}
    bounds = (result.get("conflicts_bound", ""), "" if result["bound"] is None else round(result["bound"]))
    gap = "" if result["gap"] is None else f"{result['gap']:.1%}"
    found = (result["conflicts_before"], result["conflicts"], bounds[0], result["cost"], bounds[1], gap)
    row(name, limit, method, seed, *found, f"{run.seconds:.1f}", round(run.peak_mb))
    checked = flmodels("check", instance, plan, *flags).output["metrics"]
    case = f"{name}, {method}, seed {seed}"
    targets[f"{case}: check agrees"] = checked.items() <= run.output["metrics"].items()
    targets[f"{case}: in time and under 4 GB"] = run.seconds <= limit and run.peak_mb < MOST_MB
    return result


def aims(name: str, auto: dict, tabucol: dict, fixed: bool) -> dict[str, bool]:
    better = {"better than tabucol": (auto["conflicts"], auto["cost"]) < (tabucol["conflicts"], tabucol["cost"])}
    if not fixed:
        return better
    own = {
        "europe-9k": {"no conflict, gap 1% or less": auto["conflicts"] == 0 and auto["gap"] <= 0.01},
        "europe-22k": {
            "no conflict, at most 0.805 of tabucol's cost": auto["conflicts"] == 0
            and auto["cost"] <= 0.805 * tabucol["cost"],
            "a bound of 4,750 or more": auto["bound"] >= 4_750,
        },
        "europe-22k-dense": {"at most 450 conflicts": auto["conflicts"] <= 450},
        "europe-32k-dense": {"at most 2,850 conflicts": auto["conflicts"] <= 2_850},
    }
    return better | own[name]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="?", type=Path, help="a folder of the fixed graphs; without it, generated days")
    parser.add_argument("--days", default=",".join(DAYS), help="separated by commas")
    parser.add_argument("--seed", type=int, default=0, help="of the searches, and of generated days")
    given = parser.parse_args()

    # These compile the loops.
    flmodels("solve", "crossing", "--method", "tabucol")
    flmodels("solve", "france-8836", "--window", 3, "--time-limit", 45)
    figures = ("conflicts as requested", "conflicts", "at least", "cost", "bound", "gap", "seconds", "MB")
    start_table("day", "limit", "method", "seed", *figures)
    targets: dict[str, bool] = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name in given.days.split(","):
            _, flights, window = DAYS[name]
            instance, flags = Path(given.graphs or scratch, name), () if given.graphs else ("--window", window)
            if not given.graphs:
                flmodels("generate", "europe", "--flights", flights, "--seed", given.seed, "--out", instance)
            tabucol, auto = (
                measured(name, instance, flags, method, given.seed, Path(scratch, "plan.csv"), targets)
                for method in ("tabucol", "auto")
            )
            targets |= {f"{name}: {aim}": met for aim, met in aims(name, auto, tabucol, bool(given.graphs)).items()}
    conclude(targets)


if __name__ == "__main__":
    main()
