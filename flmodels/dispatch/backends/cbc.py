"""CBC, through its command."""

import re
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from flmodels.core.errors import SolverError
from flmodels.dispatch.backends.command import MODEL_FILE, NUMBER, SOLUTION_FILE, last_digit, model_folder, run_command
from flmodels.dispatch.backends.options import as_type, refused_value, unknown_option
from flmodels.dispatch.workers.job import UNBOUNDED, Answer, Job, Report

_PROGRESS = re.compile(rf"Cbc0010I After (\d+) nodes.* best possible ({NUMBER})")
_SOLUTION = re.compile(rf"Cbc00(?:04|12|16)I Integer solution of ({NUMBER})")
_ROOT = re.compile(rf"Cbc0013I At root node, .* to ({NUMBER}) in")
_PRESOLVED = re.compile(r"Cgl0004I processed model has (\d+) rows, (\d+) columns")
_REFUSAL = re.compile(r"Possible options for .*|valid range is .*|is illegal for .*|No match for .*")


def check_options(job: Job, report: Report) -> Answer:
    """CBC takes a name in either case, and cut short. It lists each with its shortest form, as in ratio(Gap)."""
    with tempfile.TemporaryDirectory() as folder:
        listing = run_command(job, Path(folder), ["-???", "-quit"])
        kinds: dict[str, type] = {}
        for heading, names in re.findall(r"(?ms)^([A-Z][\w ]+ parameters):(.*?)(?=^\S)", listing):
            kind = float if "ouble" in heading else int if "nteger" in heading else str
            kinds |= {} if heading.startswith("Actions") else dict.fromkeys(names.split(), kind)
        spelt = {form: re.sub(r"[()]", "", form) for form in kinds}
        options = {}
        for name, value in job.solver_options.items():
            start = name.lower()
            forms = [f for f in kinds if spelt[f].lower().startswith(start) and len(name) >= len(f.partition("(")[0])]
            if not forms:
                raise unknown_option(name, spelt.values())
            value = options[spelt[forms[0]]] = as_type(name, value, kinds[forms[0]])
            if refusal := _REFUSAL.search(run_command(job, Path(folder), [f"-{spelt[forms[0]]}", value, "-quit"])):
                raise refused_value(spelt[forms[0]], value, refusal[0])
    return Answer(options=options)


def _follow(report: Report, line: str) -> None:
    if found := _PROGRESS.match(line):
        report(Answer(bound=float(found[2]) - last_digit(found[2], 8), nodes=int(found[1])))
    elif found := _SOLUTION.match(line):
        report(Answer(objective=float(found[1])))
    elif found := _ROOT.match(line):
        report(Answer(root_bound=float(found[1])))
    elif found := _PRESOLVED.match(line):
        report(Answer(presolved_size=(int(found[1]), int(found[2]))))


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
            outputs = ["-solution", SOLUTION_FILE, "-saveSolution", "exact"]
            log = run_command(job, folder, [*arguments, "-solve", *outputs], partial(_follow, report))
        except SolverError:
            # 2.10 crashes if it is asked for the solution of a model that its bounds alone make infeasible.
            if "Problem is infeasible" in run_command(job, folder, [*arguments, "-seconds", 1, "-solve"]):
                return Answer(infeasible=True)
            raise
        ending = (folder / SOLUTION_FILE).read_text().partition("\n")[0]
        # The text file has eight digits. This one has two counts and the objective; then each row's activity, each
        # row's dual, and each column's value. A model with no row was given one.
        height = max(1, len(matrix.row_lower))
        exact = np.fromfile(folder / "exact", np.float64, offset=16)
        duals, values = exact[height:][: len(matrix.row_lower)], exact[2 * height :][: len(matrix.cost)]

    version = re.search(r"Version: (\S+)", log)
    nodes = re.search(r"Enumerated nodes:\s+(\d+)", log)
    answer = Answer(version=version[1] if version else None, nodes=int(nodes[1]) if nodes else None)
    if ending.startswith(("Infeasible", "Integer infeasible")):
        # CBC also says this when its time runs out in preprocessing.
        answer.infeasible = job.seconds_left() > 0.01
        return answer
    if not ending.startswith(("Optimal", "Stopped")):
        raise SolverError(UNBOUNDED if "nbounded" in ending else f"it ended with: {ending}")
    if re.match(r"Optimal|Stopped on (time|ctrl-c|iterations) -", ending):
        answer.values = values
    if bound := re.search(rf"Lower bound:\s+({NUMBER})", log):
        # It is printed with three decimals.
        answer.bound = float(bound[1]) - 5e-4 - last_digit(bound[1], 15)
    elif ending.startswith("Optimal -") and "within gap" not in log and "Exiting as integer gap" not in log:
        answer.bound = matrix.objective(matrix.rounded(values))
        answer.duals = duals if matrix.is_lp else None
        answer.root_bound = None if answer.nodes else answer.bound
    return answer
