"""Before a run, solve a tiny day. Imports, compiled loops and the solver's process are no part of a method's time."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from flmodels.core.errors import FlmodelsError
from flmodels.core.jit import start_numba
from flmodels.core.registry import ProblemEntry
from flmodels.dispatch.watchdog import no_collecting
from flmodels.formats.loader import catalogue
from flmodels.problems import registry
from flmodels.run.case import Case
from flmodels.run.method import run_method
from flmodels.run.settings import settings_for
from flmodels.study.comparison.records import RunSpec

_INSTANCE, _SECONDS = "crossing", 30.0


@dataclass(frozen=True)
class WarmUp:
    """It names only what is built in, so no code of a user's is run. Two that are equal load the same code."""

    problem: str
    method: str | None  # None for a user's own
    solver: str | None
    reduce: bool
    parameters: dict[str, Any] = field(compare=False)

    @classmethod
    def of(cls, entry: ProblemEntry, spec: RunSpec, parameters: dict[str, Any]) -> "WarmUp | None":
        if not entry.is_built_in:
            return None
        method = entry.method(spec.method)
        return cls(entry.name, method.name if method.is_built_in else None, spec.solver, spec.reduce, parameters)

    @no_collecting()
    def run(self) -> None:
        start_numba()
        entry = registry().problem(self.problem)
        method = None if self.method is None else entry.method(self.method)
        steps = [(method, reduce) for reduce in {False, self.reduce}] if method else []
        # A search may settle so small a day without its solver.
        if method is None or (self.solver and not method.is_formulation):
            steps.append((entry.formulation("auto"), False))
        for step, reduce in steps:
            if self.solver or step.default_solver is None:
                with suppress(FlmodelsError):
                    # And a solver may settle it without the search.
                    start = "auto" if step.kind == "strategy" and step.needs_solver else None
                    chosen: dict[str, Any] = {
                        "solver": self.solver,
                        "reduce": reduce,
                        "warm_start": start,
                        "threads": 1,
                    }
                    settings = settings_for(step, time_limit=_SECONDS, seed=0, **chosen)
                    run_method(
                        Case(entry.name, catalogue()[_INSTANCE], self.parameters), step, settings, measuring=True
                    )
