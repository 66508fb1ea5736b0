"""GLPK, through the command glpsol."""

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.core.errors import SolverError
from flmodels.dispatch.backends.command import MODEL_FILE, NUMBER, SOLUTION_FILE, last_digit, model_folder, run_command
from flmodels.dispatch.backends.options import as_type, refused_value, unknown_option
from flmodels.dispatch.workers.job import UNBOUNDED_OR_INFEASIBLE, Answer, Job, Report

_SAVED = (
    "found*.txt"  # --save is not in the help of glpsol. It writes each better solution, with a number for the star.
)


_PROGRESS = re.compile(rf"(?m)^\+.*>=\s+({NUMBER})")
_PRESOLVED = re.compile(r"(?m)^Preprocessing\.\.\.\n(?:\d.*\n)*?(\d+) rows?, (\d+) column")
_NOT_FOR_SOLVING = re.compile(r"mps|freemps|lp|glp|math|m..cost|maxflow|cnf|check|w.+|help|version|model|data|read")


def check_options(job: Job, report: Report) -> Answer:
    """An option is a flag of glpsol. One that takes no value is on or off."""
    with tempfile.TemporaryDirectory() as folder:
        flags = re.findall(r"(?m)^ +--(\w+)( \w)?", run_command(job, Path(folder), ["--help"]))
        takes_value = {name: bool(value) for name, value in flags if not _NOT_FOR_SOLVING.fullmatch(name)}
        options = {}
        for name, value in job.solver_options.items():
            if name not in takes_value:
                raise unknown_option(name, takes_value)
            options[name] = value if takes_value[name] else as_type(name, value, bool)
            try:
                run_command(job, Path(folder), [*_as_flags({name: options[name]}), "--version"])
            except SolverError:
                raise refused_value(name, value) from None
    return Answer(options=options)


def _as_flags(options: dict[str, Any]) -> list[object]:
    flags: list[object] = []
    for name, value in options.items():
        flags += [f"--{name}"] * value if isinstance(value, bool) else [f"--{name}", value]
    return flags


def _bound(printed: str) -> float:
    return float(printed) - last_digit(printed, 10)


def solve(job: Job, report: Report) -> Answer:
    matrix = job.matrix
    with model_folder(job) as folder:
        arguments: list[object] = ["--freemps", MODEL_FILE, "--write", SOLUTION_FILE, "--save", _SAVED]
        options = job.timed_options()
        arguments += _as_flags(options | {job.time_option: min(10**6, max(1, int(options[job.time_option])))})

        def follow(line: str) -> None:
            if progress := _PROGRESS.match(line):
                report(Answer(bound=_bound(progress[1])))
            for path in folder.glob(_SAVED) if "lines were written" in line else ():
                # The next may be half written by now.
                if (text := path.read_text()).endswith("e o f\n"):
                    report(Answer(_values(text, len(matrix.cost), is_mip=True)))
                    path.unlink()

        log = run_command(job, folder, arguments, follow)
        written = (folder / SOLUTION_FILE).read_text()

    if size := _PRESOLVED.search(log):
        report(Answer(presolved_size=(int(size[1]), int(size[2]))))
    elif re.search(r"FOUND BY \w+ PREPROCESSOR", log):
        report(Answer(presolved_size=(0, 0)))
    version = re.search(r"Solver,? v?(\d\S*)", log)
    answer = Answer(version=version[1] if version else None)
    # A line of progress ends with the nodes that are open and those that are done.
    if tree := re.findall(r"(?m)^\+.*\((\d+); (\d+)\)$", log):
        answer.nodes = sum(map(int, tree[-1]))
    if re.search(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION", log):
        answer.infeasible = True
        return answer
    if re.search(r"UNBOUNDED|NO DUAL FEASIBLE", log):
        raise SolverError(UNBOUNDED_OR_INFEASIBLE)

    # "s mip ROWS COLUMNS STATUS COST"; an LP has two statuses.
    summary = re.findall(r"(?m)^s .*", written)[0].split()
    if summary[4] in ("o", "f"):
        answer.values = _values(written, len(matrix.cost), is_mip=summary[1] == "mip")
        if summary[4] == "o" or summary[4:6] == ["f", "f"]:
            answer.bound = matrix.objective(matrix.rounded(answer.values))
            # Its log does not say where the root ends.
            answer.root_bound = answer.bound if (answer.nodes or 0) <= 1 else None
        if answer.bound is not None and summary[1] == "bas":
            # From the lines "i ROW STATUS ACTIVITY DUAL".
            duals = re.findall(r"(?m)^i .* (\S+)$", written)
            answer.duals = np.array(duals[: len(matrix.row_lower)], float)
    if answer.bound is None and (bounds := _PROGRESS.findall(log)):
        answer.bound = _bound(bounds[-1])
    return answer


def _values(solution: str, columns: int, *, is_mip: bool) -> Floats:
    """From the lines "j COLUMN VALUE". An LP has a status before each value."""
    lines = re.findall(r"(?m)^j .*", solution)[:columns]
    return np.array([float(line.split()[2 if is_mip else 3]) for line in lines])
