"""Export a model of a million rows, beside Pyomo's own writers in the same run."""

import gc
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import highspy
import pyomo.environ  # noqa: F401  (it registers Pyomo's writers)
from measure import conclude, row, start_table

import flmodels as fl
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.watchdog import no_collecting
from flmodels.run.model_file import write_mip

WINDOW = 8.5


def timed(work: Callable[[], object]) -> float:
    gc.collect()
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def size_as_read(path: Path) -> tuple[int, int, int]:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    return highs.getNumRow(), highs.getNumCol(), highs.getNumNz()


def write_ours(model: Any, path: Path) -> None:
    with no_collecting():
        write_mip(CompiledMip(model), path, [])


def main() -> None:
    began = time.perf_counter()
    model = fl.build("europe", method="edge", window=WINDOW)
    print(f"built in {time.perf_counter() - began:.1f} s, which every writer needs first")
    start_table("format", "rows", "columns", "ours, s", "Pyomo, s", "ratio", "Pyomo with names, s", "ratio")
    targets = {}
    with tempfile.TemporaryDirectory() as folder:
        for suffix in (".mps", ".lp"):
            ours, theirs = Path(folder, f"ours{suffix}"), Path(folder, f"theirs{suffix}")
            seconds = timed(partial(write_ours, model, ours))
            plain, named = (
                timed(partial(model.write, str(theirs), io_options={"symbolic_solver_labels": names}))
                for names in (False, True)
            )
            size = size_as_read(ours)
            ratios = (cell for other in (plain, named) for cell in (f"{other:.1f}", f"{seconds / other:.2f}"))
            row(suffix, *size[:2], f"{seconds:.1f}", *ratios)
            targets[f"{suffix}: a million rows, and HiGHS reads the same sizes from both files"] = size[
                0
            ] >= 10**6 and size == size_as_read(theirs)
            targets[f"{suffix}: at most half the time of Pyomo's writer, at its fastest"] = (
                seconds <= min(plain, named) / 2
            )
    conclude(targets)


if __name__ == "__main__":
    main()
