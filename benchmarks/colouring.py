"""Solve instances with a limit of 60 s, check each plan, and print what was found."""

import argparse
import tempfile
from pathlib import Path

from measure import conclude, flmodels, row, start_table

LIMIT_S = 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=["france-8836", "europe"])
    parser.add_argument("--methods", default="auto", help="separated by commas")
    parser.add_argument("--seeds", type=int, default=1, help="how many, from 0")
    given = parser.parse_args()

    flmodels("solve", "france-8836", "--window", 3, "--time-limit", 15)  # compiles the loops; a tiny day needs none
    figures = ("flights", "conflicts before", "after", "cost", "bound", "status", "seconds", "peak MB")
    start_table("instance", "method", "seed", *figures)
    targets = {}
    with tempfile.TemporaryDirectory() as scratch:
        plan = Path(scratch, "plan.csv")
        for instance in given.instances:
            name, flights = Path(instance).name.partition(".")[0], flmodels("info", instance).output["flights"]
            for method in given.methods.split(","):
                for seed in range(given.seeds):
                    options = ("--method", method, "--seed", seed, "--time-limit", LIMIT_S, "--out", plan)
                    run = flmodels("solve", instance, *options)
                    result, metrics = run.output, run.output["metrics"]
                    bound = "none" if result["bound"] is None else f"{result['bound']:,g}"
                    found = (
                        metrics["conflicts_before"],
                        metrics["conflicts"],
                        metrics["cost"],
                        bound,
                        result["status"],
                    )
                    row(name, method, seed, flights, *found, f"{run.seconds:.1f}", round(run.peak_mb))
                    case = f"{name}, {method}, seed {seed}"
                    checked = flmodels("check", instance, plan).output["metrics"]
                    targets[f"{case}: check agrees"] = checked.items() <= metrics.items()
                    if method == "auto":
                        near = result["bound"] is not None and metrics["cost"] <= 1.03 * result["bound"]
                        targets[f"{case}: no conflict, and within 3% of the bound"] = near and not metrics["conflicts"]
    conclude(targets)


if __name__ == "__main__":
    main()
