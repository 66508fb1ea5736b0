"""How loading and detection grow from a usual European day to ten times its flights, and how soon more is refused."""

import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import Run, conclude, flmodels, row, start_table

USUAL = 22_453
TIMES = (1, 3, 10)
REPEATS = 3


def median(*command: object) -> Run:
    return sorted((flmodels(*command) for _ in range(REPEATS)), key=lambda run: run.seconds)[REPEATS // 2]


def write_sources(scratch: Path, flights: int) -> None:
    """In a process of its own, since Linux counts a parent's peak of memory as its child's too."""
    flmodels("generate", "europe", "--flights", flights, "--seed", 1, "--out", scratch / "folder", "--force")
    subprocess.run([sys.executable, __file__, scratch], check=True)


def derive_sources(scratch: Path) -> None:
    import pandas as pd

    points, flights = (pd.read_csv(scratch / "folder" / f"{name}.csv") for name in ("trajectories", "flights"))
    points.to_parquet(scratch / "points.parquet")
    flights["departure"] = (pd.Timestamp("2019-06-28") + pd.to_timedelta(flights["departure"], "s")).dt.strftime(
        "%d/%m/%Y %H:%M"
    )
    flights[["origin", "destination", "departure"]].to_csv(scratch / "schedule.csv", index=False, sep=";")


def growth(scratch: Path) -> dict[str, bool]:
    flmodels("conflicts", "crossing")  # compiles the loops
    floor = median("conflicts", "crossing")
    start_table("step", "flights", "points", "pairs", "seconds", "peak MB")
    row("start-up", 6, "", "", f"{floor.seconds:.1f}", round(floor.peak_mb))
    steps = {
        "load a folder": ("info", scratch / "folder"),
        "load Parquet points": ("info", scratch / "points.parquet"),
        "load a schedule": ("info", scratch / "schedule.csv"),
        "load and detect": ("conflicts", scratch / "folder", "--window", 3),
    }
    runs: dict[str, list[Run]] = {step: [] for step in steps}
    for times in TIMES:
        write_sources(scratch, times * USUAL)
        for step, command in steps.items():
            runs[step].append(run := median(*command))
            points = run.output["tables"]["trajectories"]["rows"] if "tables" in run.output else ""
            row(step, times * USUAL, points, run.output.get("pairs", ""), f"{run.seconds:.1f}", round(run.peak_mb))

    start_table("step", "input", "pairs", "time", "memory", machine=False)
    targets = {}
    for step, (usual, *_, large) in runs.items():
        pairs = large.output["pairs"] / usual.output["pairs"] if "pairs" in usual.output else None
        slower = (large.seconds - floor.seconds) / (usual.seconds - floor.seconds)
        larger = (large.peak_mb - floor.peak_mb) / (usual.peak_mb - floor.peak_mb)
        row(step, f"× {TIMES[-1]}", f"× {pairs:.0f}" if pairs else "", f"× {slower:.1f}", f"× {larger:.1f}")
        targets[f"{step}: grows no faster than input and pairs"] = max(slower, larger) <= max(TIMES[-1], pairs or 0)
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
    derive_sources(Path(sys.argv[1])) if sys.argv[1:] else main()
