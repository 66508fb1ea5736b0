"""GLPK, through the command glpsol."""

import re

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.core.errors import SolverError
from flmodels.dispatch.backends.command import MODEL_FILE, NUMBER, SOLUTION_FILE, last_digit, model_folder, run_command
from flmodels.dispatch.workers.job import Answer, Job, Report

_SAVED = (
    "found*.txt"  # --save is not in the help of glpsol. It writes each better solution, with a number for the star.
)


def solve(job: Job, report: Report) -> Answer:
    matrix = job.matrix
    with model_folder(job) as folder:
        arguments: list[object] = ["--freemps", MODEL_FILE, "--write", SOLUTION_FILE, "--save", _SAVED]
        options = {**job.solver_options, job.time_option: min(10**6, max(1, int(job.seconds_left())))}
        for name, value in options.items():
            arguments += [f"--{name}"] if value is True else [f"--{name}", value]

        def report_saved(line: str) -> None:
            for path in folder.glob(_SAVED) if "lines were written" in line else ():
                # The next may be half written by now.
                if (text := path.read_text()).endswith("e o f\n"):
                    report(Answer(_values(text, len(matrix.cost), is_mip=True)))
                    path.unlink()

        log = run_command(job, folder, arguments, report_saved)
        written = (folder / SOLUTION_FILE).read_text()

    version = re.search(r"Solver,? v?(\d\S*)", log)
    answer = Answer(version=version[1] if version else None)
    # A line of progress ends with the nodes that are open and those that are done.
    if tree := re.findall(r"(?m)^\+.*\((\d+); (\d+)\)$", log):
        answer.nodes = sum(map(int, tree[-1]))
    if re.search(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION", log):
        answer.infeasible = True
        return answer
    if re.search(r"UNBOUNDED|NO DUAL FEASIBLE", log):
        raise SolverError("the model is unbounded, or infeasible")

    # "s mip ROWS COLUMNS STATUS COST"; an LP has two statuses.
    summary = re.findall(r"(?m)^s .*", written)[0].split()
    if summary[4] in ("o", "f"):
        answer.values = _values(written, len(matrix.cost), is_mip=summary[1] == "mip")
        if summary[4] == "o" or summary[4:6] == ["f", "f"]:
            answer.bound = matrix.objective(matrix.rounded(answer.values))
    if answer.bound is None and (bounds := re.findall(rf"(?m)^\+.*>=\s+({NUMBER})", log)):
        answer.bound = float(bounds[-1]) - last_digit(bounds[-1], 10)
    return answer


def _values(solution: str, columns: int, *, is_mip: bool) -> Floats:
    """From the lines "j COLUMN VALUE". An LP has a status before each value."""
    lines = re.findall(r"(?m)^j .*", solution)[:columns]
    return np.array([float(line.split()[2 if is_mip else 3]) for line in lines])
