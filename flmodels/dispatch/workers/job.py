"""What passes between the dispatcher and a solver's backend."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from flmodels.core.arrays import Floats, Ints
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.rows import Rows

NO_BOUND = 1e19  # solvers write infinity as 1e20 or more
UNBOUNDED = "the model is unbounded; give bounds to the variables of its objective"
UNBOUNDED_OR_INFEASIBLE = "the model is unbounded or infeasible; give bounds to the variables of its objective"

Separate = Callable[[Floats], Rows]  # from a solution, to the rows that it breaks


@dataclass(frozen=True)
class CpText:
    """A CP-SAT model in its text format. `sign` × its objective is to be minimised."""

    text: str
    sign: int


@dataclass(frozen=True)
class Job:
    """`task` is the function of the backend that does it."""

    backend: str
    task: Literal["solve", "check_options", "infeasible_rows"] = "solve"
    model: Matrix | CpText | None = None
    solver_options: dict[str, Any] = field(default_factory=dict)  # under the solver's own names
    time_option: str = ""
    stop_at: float = 0.0  # on the clock of time.time, which two processes share
    start: Floats | None = None  # in a CP model, NaN leaves a column open
    fix_start: bool = False  # only complete the start of a CP model
    wants_duals: bool = False
    wants_presolved_size: bool = False  # some solvers tell it only in their log, which takes time to write
    separate: Separate | None = None  # a backend with callbacks asks it about each whole solution
    log: bool = False
    executable: str | None = None

    def seconds_left(self) -> float:
        return max(0.01, self.stop_at - time.time())

    def timed_options(self) -> dict[str, Any]:
        """Ask just before solving, since loading a model takes time too. A user's own limit can only be shorter."""
        own = self.solver_options.get(self.time_option, self.seconds_left())
        return {**self.solver_options, self.time_option: min(float(own), self.seconds_left())}

    @property
    def matrix(self) -> Matrix:
        assert isinstance(self.model, Matrix)
        return self.model


@dataclass
class Answer:
    """What a solver has so far, as a minimisation. The dispatcher checks it, and decides the status."""

    values: Floats | None = None
    objective: float | None = None  # of a CP model's values; with no values, it is only for the trace
    bound: float | None = None
    root_bound: float | None = None
    infeasible: bool = False
    duals: Floats | None = None  # of an LP's rows: the objective's change for a unit more on the side
    version: str | None = None
    nodes: int | None = None
    presolved_size: tuple[int, int] | None = None  # rows and columns
    messages: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)  # from check_options: as the solver spells them
    subset: Ints | None = None  # from infeasible_rows: rows that have no solution together


Report = Callable[[Answer], None]
