"""The commands on models and their files."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import typer

import flmodels as fl
from flmodels.cli import flags, printing
from flmodels.cli.command import Command
from flmodels.cli.flags import REQUIRED, Flag, argument, switch
from flmodels.cli.keywords import problem_flags, problem_given
from flmodels.cli.printing import Given
from flmodels.cli.values import one_or_several
from flmodels.core.wording import assignments, count
from flmodels.formats.output import dec_beside


def _show_export(path: Path, given: Given) -> None:
    written = {"out": given["out"]}
    if given.get("dec") and not path.is_dir():
        written["dec"] = str(dec_beside(Path(given["out"])))
    files, lines = [], []
    for file in given["_files"]:
        files.append({name: value for name, value in asdict(file).items() if name != "path"} | {"file": file.path.name})
        sizes = [count(file.rows, "row"), count(file.columns, "column")]
        sizes += [] if file.nonzeros is None else [count(file.nonzeros, "non-zero")]
        lines.append(f"{file.path.name}: {', '.join(sizes)}")
    ending = f"wrote {' and '.join(written.values())}" + ", with manifest.csv and known.solu" * path.is_dir()
    printing.show(given, {**written, "files": files}, "\n".join([*lines, ending]))


def _show_solution(result: "fl.Result", given: Given) -> None:
    # A solution does not always show that a flag of its export was forgotten.
    print("checked with", assignments(result.parameters), file=sys.stderr)
    printing.show_check(result, given)


def _show_description(described: Any, given: Given) -> None:
    text = described.to_latex() if given.get("latex") else str(described)
    printing.show(given, described.to_dict() | ({"latex": text} if given.get("latex") else {}), text)


def _show_relaxation(relaxation: "fl.Relaxation", given: Given) -> None:
    printing.show_whole(relaxation, given)
    if relaxation.bound is None:
        raise typer.Exit(1)


def _show_explanation(explanation: "fl.Explanation", given: Given) -> None:
    printing.show_whole(explanation, given)
    if explanation.status == "unknown":
        raise typer.Exit(1)


_MODEL = (
    flags.PROBLEM,
    flags.METHOD.but("The formulation. See 'flmodels list'. auto means the problem's first formulation."),
    flags.REDUCE.but("Apply reductions, which make the data smaller and keep the optimum.", default=False),
)
_ROUNDS = (
    flags.SOLVER.but("The solver for a model that is built in rounds, such as cuts.  [default: highs]"),
    flags.TIME_LIMIT.but("The time limit for those rounds, in seconds."),
)
_FILES = (
    flags.INSTANCE.but(
        "One instance. To export into a folder, you can also give several instances, or lib:SET.",
        type=list[str],
        read=one_or_several,
    ),
    Flag(
        "out",
        "FILE|DIR",
        "The file or folder to write. A file ends in .mps or .lp for a MIP, or in .pb or .pbtxt for CP-SAT."
        " Add .gz to compress it.",
        default=REQUIRED,
    ),
    Flag("methods", "A,B,...", "Write these formulations into a folder."),
    Flag("format", "ENDING", "Write into a folder, in this file format, such as mps, lp or mps.gz.  [default: mps]"),
)
_DEC = switch("dec", "Also write the block structure for the solver GCG, as a .dec file of the same name.")
_SOLUTION = argument("solution", "SOLUTION", "The solution file, as the solver wrote it.")
COMMANDS = (
    Command(
        "export budgets --problem robust --method dual --out dual.mps",
        "Write a model file for another solver, or a folder of model files.",
        [*_FILES, _DEC, *_MODEL, *_ROUNDS, *problem_flags()],
        _show_export,
        problem_given,
        collects="_files",
    ),
    Command(
        "read-solution budgets dual.sol --problem robust --method dual",
        "Check another solver's solution. Give the same flags as for export.",
        [
            flags.INSTANCE,
            _SOLUTION,
            flags.PLAN_OUT.but("Where to write the plan, if it is feasible."),
            *_MODEL,
            *problem_flags(),
        ],
        _show_solution,
        problem_given,
    ),
    Command(
        "describe budgets --problem robust --method dual --gamma 1",
        "Print a formulation's sets, variables and constraints.",
        [flags.INSTANCE, *_MODEL, switch("latex", "Print LaTeX.", is_passed=False), *_ROUNDS, *problem_flags()],
        _show_description,
        problem_given,
    ),
    Command(
        "relax wheel --method edge --out point.png",
        "Solve a formulation's LP relaxation, and show its fractional values.",
        [
            flags.INSTANCE,
            *_MODEL,
            Flag("out", "FILE", "Draw the LP solution in this .png, .svg or .pdf file, for at most 40 flights."),
            flags.SOLVER.but("The solver.  [default: highs]"),
            flags.TIME_LIMIT,
            flags.OPTION,
            flags.PRESOLVE,
            flags.LOG,
            *problem_flags(),
        ],
        _show_relaxation,
        problem_given,
    ),
    Command(
        "explain budgets --problem knapsack --method tight --max-shift 0",
        "List the constraints and bounds that make a formulation infeasible.",
        [flags.INSTANCE, *_MODEL, flags.SOLVER, flags.TIME_LIMIT, *flags.TUNING, flags.LOG, *problem_flags()],
        _show_explanation,
        problem_given,
    ),
)
