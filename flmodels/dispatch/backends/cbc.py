"""CBC, through its command."""

import re

import numpy as np

from flmodels.core.errors import SolverError
from flmodels.dispatch.backends.command import MODEL_FILE, NUMBER, SOLUTION_FILE, last_digit, model_folder, run_command
from flmodels.dispatch.workers.job import Answer, Job, Report


def solve(job: Job, report: Report) -> Answer:
    matrix = job.matrix
    with model_folder(job) as folder:
        arguments: list[object] = [MODEL_FILE]
        for name, value in job.timed_options().items():
            # To CBC a seed of 0 means the time of day, and one thread means a pool of one.
            if name == "randomCbcSeed":
                value = value % (2**31 - 1) + 1
            elif name == "threads" and value == 1:
                value = 0
            arguments += [f"-{name}", value]
        if job.start is not None:
            lines = (f"{column} x{column} {value!r}\n" for column, value in enumerate(job.start.tolist()))
            (folder / "start.txt").write_text("".join(lines))
            arguments += ["-mipstart", "start.txt"]
        try:
            log = run_command(job, folder, [*arguments, "-solve", "-solution", SOLUTION_FILE, "-saveSolution", "exact"])
        except SolverError:
            # 2.10 crashes if it is asked for the solution of a model that its bounds alone make infeasible.
            if "Problem is infeasible" in run_command(job, folder, [*arguments, "-seconds", 1, "-solve"]):
                return Answer(infeasible=True)
            raise
        ending = (folder / SOLUTION_FILE).read_text().partition("\n")[0]
        # The text file has eight digits. This one has two counts, the objective, two doubles a row, then ours.
        values = np.fromfile(
            folder / "exact", np.float64, len(matrix.cost), offset=16 + 16 * max(1, len(matrix.row_lower))
        )

    version = re.search(r"Version: (\S+)", log)
    nodes = re.search(r"Enumerated nodes:\s+(\d+)", log)
    answer = Answer(version=version[1] if version else None, nodes=int(nodes[1]) if nodes else None)
    if ending.startswith(("Infeasible", "Integer infeasible")):
        # CBC also says this when its time runs out in preprocessing.
        answer.infeasible = job.seconds_left() > 0.01
        return answer
    if not ending.startswith(("Optimal", "Stopped")):
        raise SolverError(f"it ended with: {ending}")
    if re.match(r"Optimal|Stopped on (time|ctrl-c|iterations) -", ending):
        answer.values = values
    if bound := re.search(rf"Lower bound:\s+({NUMBER})", log):
        # It is printed with three decimals.
        answer.bound = float(bound[1]) - 5e-4 - last_digit(bound[1], 15)
    elif ending.startswith("Optimal -") and "within gap" not in log and "Exiting as integer gap" not in log:
        answer.bound = matrix.objective(matrix.rounded(values))
    return answer
