"""What the solvers that are reached as commands share."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from flmodels.core.errors import SolverError
from flmodels.dispatch.model.names import Names
from flmodels.dispatch.model.writers import write_mps
from flmodels.dispatch.workers.child import how_it_ended
from flmodels.dispatch.workers.job import Job

MODEL_FILE, SOLUTION_FILE = "model.mps", "solution.txt"
NUMBER = r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?"


@contextmanager
def model_folder(job: Job) -> Iterator[Path]:
    """A scratch folder with the model in it: columns x0, x1, ..., and after them one for any objective constant."""
    with tempfile.TemporaryDirectory() as name:
        with Path(name, MODEL_FILE).open("w", encoding="ascii") as stream:
            write_mps(stream, job.matrix, Names.numbered(job.matrix))
        yield Path(name)


def run_command(
    job: Job, folder: Path, arguments: Sequence[object], follow: Callable[[str], None] = lambda line: None
) -> str:
    """Run the solver, and return its log. `follow` is given each line as it comes."""
    lines = []
    with subprocess.Popen(
        [str(job.executable), *map(str, arguments)],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as process:
        for line in process.stdout or ():
            lines.append(line)
            follow(line)
            if job.log:
                sys.stderr.write(line)
    if process.returncode or (SOLUTION_FILE in arguments and not (folder / SOLUTION_FILE).exists()):
        raise SolverError(how_it_ended(process.returncode, " ".join("".join(lines[-3:]).split())))
    return "".join(lines)


def last_digit(number: str, digits: int) -> float:
    """The most by which a number that was printed with so many significant digits can be off."""
    return abs(float(number)) * 10.0 ** (1 - digits)
