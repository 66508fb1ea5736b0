"""How soon every method, on every solver, ends at Ctrl-C and at its time limit.

With no argument it runs both sets, which takes over an hour. `solvers` or `continental` runs one, and further
arguments keep the runs whose problem, method or solver they name.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from measure import conclude, flmodels, row, start_table

# Days on which few methods end by themselves in so short a time.
BUSY = {
    "colouring": "france-1377 --window 60 --max-shift 1",
    "route-level": "france",
    "equitable": "france",
    "interaction": "france --uncertainty 3",
}
BUSY_KNAPSACK = "france-1377 --window 30"
CONTINENTAL, OF_EACH_PAPER = "europe-32156", ("colouring", "route-level", "robust", "interaction")
# The seconds until Ctrl-C, and the time limits.
MOMENTS = {"solvers": ((6,), (3,)), "continental": ((28,), (1, 18))}


@dataclass(frozen=True)
class Ending:
    code: int
    seconds: float  # from Ctrl-C, or else from the start
    status: str | None
    is_written: bool
    left: int  # processes


def ending(command: list[str], press_after: float | None) -> Ending:
    mark = uuid.uuid4().hex
    with tempfile.TemporaryDirectory() as scratch:
        plan, began = Path(scratch, "plan.csv"), time.perf_counter()
        with subprocess.Popen(
            [sys.executable, "-m", "flmodels", "solve", *command, "--out", plan, "--json"],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "RUN_MARK": mark},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            try:
                printed, _ = process.communicate(timeout=press_after)
            except subprocess.TimeoutExpired:
                began = time.perf_counter()
                process.send_signal(signal.SIGINT)
                printed, _ = process.communicate()
        seconds = time.perf_counter() - began
        status = json.loads(printed)["status"] if printed else None
        return Ending(process.returncode, seconds, status, plan.exists(), marked_processes(mark))


def marked_processes(mark: str) -> int:
    time.sleep(0.1)
    found = 0
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            found += process.environ().get("RUN_MARK") == mark
    return found


def runs(name: str) -> list[tuple[str, str, str, list[str]]]:
    listed, found = flmodels("list").output, []
    present = [solver for solver, about in listed["solvers"].items() if about["found"]]
    for problem, about in listed["problems"].items():
        day = CONTINENTAL if name == "continental" else BUSY.get(problem, BUSY_KNAPSACK)
        if name == "continental" and problem not in OF_EACH_PAPER:
            continue
        for method, facts in about["methods"].items():
            has_choice = (
                facts["kind"] in ("mip", "decomposition")
                or method == "per-level"
                or (method == "auto" and problem != "interaction")
            )
            for solver in present if has_choice and name == "solvers" else [""]:
                command = [*day.split(), "--problem", problem, "--method", method, *["--solver", solver] * bool(solver)]
                found.append((problem, method, solver, command))
    return found


def main() -> None:
    sets = [name for name in MOMENTS if name in sys.argv] or list(MOMENTS)
    named = set(sys.argv[1:]) - set(MOMENTS)
    for problem in flmodels("list").output["problems"]:
        # This compiles the loops; a tiny day needs none.
        ending([*BUSY.get(problem, BUSY_KNAPSACK).split(), "--problem", problem, "--time-limit", "10"], None)
    pressed, limited = [], []
    start_table("day", "problem", "method", "solver", "stop", "seconds", "exit code", "status")
    for name in sets:
        for *run, command in runs(name):
            for after in MOMENTS[name][0] if named <= set(run) else ():
                pressed.append(end := ending([*command, "--time-limit", "600"], after))
                row(command[0], *run, f"Ctrl-C at {after} s", f"{end.seconds:.1f}", end.code, end.status)
            for limit in MOMENTS[name][1] if named <= set(run) else ():
                limited.append((limit, end := ending([*command, "--time-limit", str(limit)], None)))
                row(command[0], *run, f"limit of {limit} s", f"{end.seconds:.1f}", end.code, end.status)
    stopped, endings = [end for end in pressed if end.code == 130], pressed + [end for _, end in limited]
    print(
        f"\n{len(stopped)} of {len(pressed)} runs were interrupted, and {sum(e.is_written for e in stopped)} had a plan"
    )
    print(f"the slowest took {max(end.seconds for end in stopped):.1f} s after Ctrl-C")
    print(f"the least room under 10% + 5 s was {min(1.1 * limit + 5 - end.seconds for limit, end in limited):.1f} s")
    planned = ("optimal", "feasible", "relaxed")
    conclude(
        {
            "Ctrl-C ends each run within 3 s": all(end.seconds <= 3 for end in stopped),
            "each time limit holds within 10% + 5 s": all(end.seconds <= 1.1 * limit + 5 for limit, end in limited),
            "each plan is written": all(end.is_written for end in endings if end.status in planned),
            "each run gives a result, a refusal or 130": all(end.status or end.code in (2, 130) for end in endings),
            "no process is left": not any(end.left for end in endings),
        }
    )


if __name__ == "__main__":
    main()
