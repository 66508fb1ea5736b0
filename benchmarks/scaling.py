"""How loading and detection grow from a usual European day to ten times its flights, and how soon more is refused."""

import gzip
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measure import conclude, flmodels, row, start_table

USUAL = 22_453
TIMES = (1, 3, 10)
REPEATS = 3
# The source of each step, and whether it detects too.
STEPS = {
    "load a folder": ("day", False),
    "load Parquet points": ("points.parquet", False),
    "load a schedule": ("schedule.csv", False),
    "load and detect, on so many days": ("days", True),
    "load and detect, all on one day": ("day", True),
}


def alone(work: Callable[..., Any], *arguments: object) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(work, arguments)


def write_sources(scratch: Path, times: int) -> None:
    import pandas as pd

    import flmodels as fl

    day = fl.generate("europe", times * USUAL, seed=1, out=scratch / "day", force=True)
    flights, points = day.flights, day.trajectories
    points.to_parquet(scratch / "points.parquet")
    dates = pd.Timestamp("2019-06-28") + pd.to_timedelta(flights["departure"], "s")
    schedule = flights[["origin", "destination"]].assign(departure=dates.dt.strftime("%d/%m/%Y %H:%M"))
    schedule.to_csv(scratch / "schedule.csv", index=False, sep=";")
    later = pd.Series(86_400 * (flights.index % times), flights["flight"])
    flights["departure"] += flights["flight"].map(later)
    points["time"] += points["flight"].map(later)
    fl.save(fl.from_frames(flights=flights, trajectories=points), scratch / "days", force=True)


def measured(source: Path, detects: bool) -> tuple[float, float, int, int]:
    """The seconds and the MB beyond those of a process that has done the same on a tiny day; points; and pairs."""
    import flmodels as fl
    from flmodels.core.jit import start_numba

    def peak_mb() -> float:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6

    start_numba()
    fl.conflicts("crossing")
    before, began = peak_mb(), time.perf_counter()
    day = fl.load(source)
    pairs = len(fl.conflicts(day)) if detects else 0
    return time.perf_counter() - began, peak_mb() - before, len(day.trajectories), pairs


def growth(scratch: Path) -> dict[str, bool]:
    flmodels("conflicts", "france")  # compiles the loops; a tiny day needs none
    start_table("step", "flights", "points", "pairs", "seconds", "MB")
    runs: dict[str, list[tuple[float, float, int, int]]] = {step: [] for step in STEPS}
    for times in TIMES:
        alone(write_sources, scratch, times)
        for step, (source, detects) in STEPS.items():
            runs[step].append(sorted(alone(measured, scratch / source, detects) for _ in range(REPEATS))[REPEATS // 2])
            seconds, memory, points, pairs = runs[step][-1]
            row(step, times * USUAL, points, pairs or "", f"{seconds:.1f}", round(memory))

    start_table("step", "time", "memory", "points", "pairs", machine=False)
    targets = {}
    for step, (usual, *_, large) in runs.items():
        ratios = [after / before if before else 0 for before, after in zip(usual, large, strict=True)]
        row(step, *(f"× {ratio:.1f}" if ratio else "" for ratio in ratios))
        targets[f"{step}: grows no faster than the points or the pairs"] = max(ratios[:2]) <= max(ratios[2:])
    return targets


def refusals(scratch: Path) -> dict[str, bool]:
    """At the real limits."""
    with (scratch / "large.csv").open("wb") as stream:
        stream.truncate(4_100_000_000)
    megabyte = gzip.compress((b"A,0,46,1,35000" + b" " * 985 + b"\n") * 1_000)
    (scratch / "packed.csv.gz").write_bytes(megabyte * 10_000)
    (scratch / "flights.csv").write_text("origin,destination,departure\n" + "JFK,LAX,0\n" * 2_100_000)
    (scratch / "twins.csv").write_text("origin,destination,departure\n" + "JFK,BOS,0\n" * 20_000)
    cases = {
        "a file of 4.1 GB": ("info", "large.csv"),
        "10 GB, gzipped": ("info", "packed.csv.gz"),
        "2.1 million flights": ("info", "flights.csv"),
        "20,000 flights that all meet": ("conflicts", "twins.csv"),
        "a model of 90 million entries": ("export", "graph.col", "--colours", 60, "--method", "edge", "--out", "a.mps"),
    }
    edges = [f"e {a} {b}\n" for a in range(1, 1_001) for b in range(1, a)]
    (scratch / "graph.col").write_text(f"p edge 1000 {len(edges)}\n{''.join(edges)}")
    start_table("input", "seconds to refuse", "peak MB", machine=False)
    targets = {}
    for name, command in cases.items():
        run = flmodels(*command, folder=scratch, refusal="over the limit")
        row(name, f"{run.seconds:.1f}", round(run.peak_mb))
        targets[f"{name}: refused within 20 s, in under 2 GB"] = run.seconds <= 20 and run.peak_mb < 2_000
    return targets


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        conclude(growth(Path(scratch)) | refusals(Path(scratch)))


if __name__ == "__main__":
    main()
