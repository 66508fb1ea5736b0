"""4D planning on a French, a Swiss and a European day. About 22 minutes.

python benchmarks/interaction.py FRANCE_9K SWISS_MORNING EUROPE_SO6
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import Run, conclude, flmodels, row, start_table
from scipy.spatial import KDTree

EVERY_S = 5
SHORT_S, MOST_CHANGE = 45, 6_793  # on france-9k, with an uncertainty of 2 minutes


def pairs_too_close(folder: Path, uncertainty: float) -> int:
    """In a written day, resampled and searched with none of flmodels' code."""
    tracks = []
    for number, (_, own) in enumerate(pd.read_csv(folder / "trajectories.csv").groupby("flight")):
        lat, lon, time = np.radians(own["latitude"]), np.radians(own["longitude"]), own["time"].to_numpy()
        place = 3440.07 * np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        at = np.arange(time[0], time[-1], EVERY_S)
        at = at[np.diff(time)[np.searchsorted(time, at, "right") - 1] < 3_000]  # not in a hole in the record
        rows = np.column_stack(
            [at, *(np.interp(at, time, values) for values in (*place, own["altitude"])), at * 0 + number]
        )
        tracks.append(rows[rows[:, 4] >= 10_000])
    rows, window, found = np.concatenate(tracks), 60 * uncertainty, set()
    for begin in np.arange(rows[:, 0].min(), rows[:, 0].max(), 1_800):
        near = rows[(rows[:, 0] >= begin) & (rows[:, 0] < begin + 1_800 + window)]
        scaled = (near[:, :5] - [begin, 0, 0, 0, 0]) / [window, 5, 5, 5, 1_000]
        a, b = KDTree(scaled).query_pairs(1 - 1e-9, p=np.inf, output_type="ndarray").T
        a, b = a[near[a, 5] != near[b, 5]], b[near[a, 5] != near[b, 5]]
        close = np.linalg.norm(near[a, 1:4] - near[b, 1:4], axis=1) < 5
        found |= set(map(frozenset, zip(near[a[close], 5], near[b[close], 5], strict=True)))
    return len(found)


def measured(day: str, method: str, uncertainty: int, limit: int, plan: Path) -> Run:
    flags = "--problem", "interaction", "--method", method, "--uncertainty", uncertainty, "--time-limit", limit
    run = flmodels("solve", day, *flags, "--out", plan)
    metrics = run.output["metrics"]
    run.output["share"] = metrics["modified"] / len(pd.read_csv(plan))
    means = (f"{metrics[name]:.2f}" for name in ("mean_delay_min", "mean_level_shift", "mean_extension_pct"))
    figures = round(metrics["interaction_before"]), f"{metrics['interaction']:g}", f"{run.output['share']:.1%}", *means
    row(Path(day).name.split(".")[0], method, uncertainty, limit, *figures, round(run.seconds), round(run.peak_mb))
    return run


def changes(france: str) -> bool:
    """The change after a short search, and its bounds. Returns whether the target is met."""
    start_table("bends", "Φ", "change", "at least", "modified", "at least", machine=False)
    found = {}
    for bends, flags in (("yes", ()), ("no", ("--waypoints", 0))):
        run = flmodels("solve", france, "--problem", "interaction", "--uncertainty", 2, "--time-limit", SHORT_S, *flags)
        metrics = found[bends] = run.output["metrics"]
        figures = (
            metrics.get(name) for name in ("interaction", "change", "change_bound", "modified", "modified_bound")
        )
        row(bends, *("none" if figure is None else round(figure) for figure in figures))
    return found["yes"]["interaction"] == 0 and found["yes"]["change"] <= MOST_CHANGE


def main(france: str, swiss: str, europe: str, scratch: Path) -> None:
    for method in ("auto", "hybrid"):  # compiling is no part of the figures
        flmodels("solve", "crossing", "--problem", "interaction", "--method", method, "--moves", 100)
    limits, plans = {france: 120, swiss: 30, europe: 300}, {}
    columns = "Φ before", "Φ", "modified", "minutes", "levels", "length, %", "seconds", "peak MB"
    start_table("day", "method", "uncertainty", "limit", *columns)
    runs = {}
    for day, limit in limits.items():
        for uncertainty in (2, 3) if day == france else (3,):
            for method in ("hybrid", "auto"):
                plans[day] = scratch / f"{len(runs)}.csv"
                runs[day, method, uncertainty] = measured(day, method, uncertainty, limit, plans[day])

    columns = "to Φ = 0, `hybrid`", "its iterations", "to Φ = 0, `auto`", "too close, without delays", "as planned"
    start_table("day", *columns, machine=False)
    close = []
    for day, plan in plans.items():
        tried = flmodels("experiment", "interaction", day, "--uncertainties", 3, "--time-limit", limits[day] / 3)
        hybrid, auto = (
            f"{at:.1f} s" if (at := own["seconds_to_zero"]) else "not reached" for own in tried.output["rows"]
        )
        # Without its delays the plan must fail, or the check shows nothing.
        pd.read_csv(plan, dtype=str).assign(delay_s=0).to_csv(scratch / "on-time.csv", index=False)
        for flown in (scratch / "on-time.csv", plan):
            flmodels("apply", day, flown, "--out", scratch / "planned", "--force")
            close.append(pairs_too_close(scratch / "planned", 3))
        row(Path(day).name.split(".")[0], hybrid, tried.output["rows"][0]["iterations"], auto, *close[-2:])

    def is_clear(day: str) -> bool:
        return runs[day, "auto", 3].output["objective"] == 0 and runs[day, "auto", 3].seconds <= limits[day] * 1.1 + 5

    french = runs[france, "auto", 3].output
    conclude(
        {
            "France: Φ = 0 with a time limit of 120 s": is_clear(france),
            "France: at most 55% modified": french["share"] <= 0.55,
            "France: by at most 6 minutes": french["metrics"]["mean_delay_min"] <= 6,
            "France: by at most 0.6 levels": french["metrics"]["mean_level_shift"] <= 0.6,
            f"France: a change of at most {MOST_CHANGE:,} in {SHORT_S} s": changes(france),
            "Switzerland: Φ = 0 with a time limit of 30 s": is_clear(swiss),
            "Europe: Φ = 0 with a time limit of 300 s": is_clear(europe),
            "the written days are separated": all(close[::2]) and not any(close[1::2]),
            "under 4 GB": max(run.peak_mb for run in runs.values()) < 4_000,
        }
    )


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(*sys.argv[1:4], Path(temporary))
