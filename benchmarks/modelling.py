"""Where a modeller waits: an export and a small solve, each beside linopy; the start of a run; and a first solve.

python benchmarks/modelling.py EUROPE_22K_DENSE

It needs linopy, which flmodels itself does not.
"""

import os
import statistics
import sys
import tempfile
from pathlib import Path

import highspy
from measure import Run, conclude, flmodels, measured, row, start_table

PEER = Path(__file__).with_name("linopy_edge.py")
ONE_VARIABLE = """
import linopy
model = linopy.Model()
x = model.add_variables(0, 1, name="x", integer=True)
model.add_constraints(x >= 1)
model.add_objective(1 * x)
assert model.solve("highs")[1] == "optimal"
"""
EXPORTS, SOLVES, FIRST_SOLVES, FURTHER_RUNS = 3, 11, 3, 20


def median(runs: list[Run], figure: str) -> float:
    return statistics.median(getattr(run, figure) for run in runs)


def as_read(path: Path) -> tuple[int, int, int, float]:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    return highs.getNumRow(), highs.getNumCol(), highs.getNumNz(), float(sum(highs.getLp().col_cost_))


def exports(graph: str, scratch: Path) -> dict[str, bool]:
    start_table("format", "ours, CPU s", "linopy, CPU s", "ratio", "ours, MB", "linopy, MB", "ratio")
    targets = {}
    for suffix in ("mps", "lp"):
        own, other, ours, theirs = scratch / f"ours.{suffix}", scratch / f"theirs.{suffix}", [], []
        for _ in range(EXPORTS):
            ours.append(flmodels("export", graph, "--method", "edge", "--out", own))
            theirs.append(measured([sys.executable, PEER, graph, other])[0])
        (cpu, peer_cpu), (mb, peer_mb) = ([median(runs, of) for runs in (ours, theirs)] for of in ("cpu_s", "peak_mb"))
        row(
            suffix,
            f"{cpu:.1f}",
            f"{peer_cpu:.1f}",
            f"{cpu / peer_cpu:.2f}",
            round(mb),
            round(peer_mb),
            f"{mb / peer_mb:.2f}",
        )
        targets[f"{suffix}: at most twice linopy's CPU time"] = cpu <= 2 * peer_cpu
        targets[f"{suffix}: at most 1.5 times its memory"] = mb <= 1.5 * peer_mb
    # Reading them makes this process large, and a child's peak memory begins at its parent's.
    same = as_read(scratch / "ours.mps") == as_read(scratch / "theirs.mps")
    return targets | {"the two models have the same size and costs": same}


def small_solve() -> dict[str, bool]:
    ours, theirs = [], []
    for _ in range(SOLVES):
        ours.append(flmodels("solve", "wheel", "--method", "clique"))
        theirs.append(measured([sys.executable, "-c", ONE_VARIABLE])[0])
    own, peer = median(ours, "seconds"), median(theirs, "seconds")
    row("`solve wheel --method clique`", f"{own:.2f}", f"linopy takes {peer:.2f}, so the ratio is {own / peer:.2f}")
    return {"a small solve takes at most 1.1 times linopy's": own <= 1.1 * peer}


def start_of_a_run() -> dict[str, bool]:
    """What further seeds add to a comparison, beyond their own solving."""
    targets = {}
    for method in ("clique", "cp", "auto"):
        waits = []
        for count in (1, 1, 1 + FURTHER_RUNS):  # the first may compile
            run = flmodels("compare", "crossing", "--methods", method, "--seeds", ",".join(map(str, range(count))))
            waits.append(run.seconds - sum(own["seconds"] for own in run.output["rows"]))
        each = (waits[2] - waits[1]) / FURTHER_RUNS
        row(f"The start of a run of `{method}` in `compare`", f"{each:.2f}", f"the first takes {waits[1]:.1f}")
        targets[f"{method}: a run starts in 0.5 s"] = each <= 0.5
    return targets


def first_solve(scratch: Path) -> dict[str, bool]:
    first, later = [], []
    for number in range(FIRST_SOLVES):
        os.environ["NUMBA_CACHE_DIR"] = str(scratch / f"cache-{number}")
        for runs in (first, later):
            runs.append(flmodels("solve", "france", "--window", 3))
    del os.environ["NUMBA_CACHE_DIR"]
    seconds = median(first, "seconds")
    row("The first `solve france --window 3`", f"{seconds:.1f}", f"later ones take {median(later, 'seconds'):.1f}")
    return {"the first solve takes at most 8 s": seconds <= 8}


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        start_table("work", "seconds", "beside it")
        met = small_solve() | start_of_a_run() | first_solve(Path(temporary))
        conclude(met | exports(sys.argv[1], Path(temporary)))
