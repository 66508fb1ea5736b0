"""What passes between the dispatcher and a solver's backend."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from flmodels.core.arrays import Floats
from flmodels.dispatch.model.matrix import Matrix


@dataclass(frozen=True)
class CpText:
    """A CP-SAT model in its text format. `sign` × its objective is to be minimised."""

    text: str
    sign: int


class Solvable:
    """A model that is ready to solve. `payload` always minimises: its objective is `sign` × the model's."""

    payload: Matrix | CpText
    sign: int


@dataclass(frozen=True)
class Job:
    backend: str
    model: Matrix | CpText
    solver_options: dict[str, Any]  # under the solver's own names
    time_option: str
    stop_at: float  # on the clock of time.time, which two processes share
    start: Floats | None = None  # NaN leaves a column open
    fix_start: bool = False  # only complete the start
    log: bool = False
    executable: str | None = None

    def seconds_left(self) -> float:
        return max(0.01, self.stop_at - time.time())

    def timed_options(self) -> dict[str, Any]:
        """Ask just before solving, since loading a model takes time too."""
        return {**self.solver_options, self.time_option: self.seconds_left()}

    @property
    def matrix(self) -> Matrix:
        assert isinstance(self.model, Matrix)
        return self.model


@dataclass
class Answer:
    """What a solver has so far, as a minimisation. The dispatcher checks it, and decides the status."""

    values: Floats | None = None
    objective: float | None = None  # only a CP model needs it
    bound: float | None = None
    infeasible: bool = False
    version: str | None = None
    nodes: int | None = None
    messages: list[str] = field(default_factory=list)


Report = Callable[[Answer], None]
