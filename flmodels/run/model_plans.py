"""From a solution of a user's or our model to a plan, and from a plan to a start."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.plan import Plan
from flmodels.core.plan_variables import NoPlanVariables
from flmodels.core.problem import Problem
from flmodels.core.run import Run
from flmodels.dispatch.algorithms.separation import completed
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.hooks import call_hook, function_on
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.solve import START_REFUSED


class ModelPlans:
    def __init__(self, problem: Problem, data: Any, model: Compiled) -> None:
        self._problem, self._data, self._model = problem, data, model
        self._read_plan = function_on(model.model, "read_plan")

    def require_readable(self) -> None:
        """Find out before solving whether the model has the variables that a plan is read from."""
        if self._read_plan is None:
            try:
                self.read(np.zeros(self._model.width))
            except NoPlanVariables as error:
                raise InputError(str(error)) from None
            except Exception:
                return  # any other complaint is about the zeros, which are no plan

    def read(self, values: Floats) -> Plan:
        if (read_plan := self._read_plan) is None:
            return self._problem.read_plan(self._data, self._model.families(values))
        self._model.load(values)
        plan = call_hook("read_plan", lambda: read_plan(self._model.model))
        if not isinstance(plan, Plan):
            raise InputError(f"the model's read_plan must return a Plan, not {type(plan).__name__}")
        return self._problem._whole_plan(self._data, plan)

    def vector(self, plan: Plan) -> Floats:
        """NaN for each column that the plan does not give."""
        return self._model.start_vector(self._problem.start_values(self._data, plan))

    def held_to(self, plan: Plan) -> Matrix | None:
        """The model with only the solutions that give this plan, if its variables or Expressions can say so."""
        if not isinstance(model := self._model, CompiledMip):
            return None
        vector = self.vector(plan)
        with suppress(InputError):
            if rows := model.expressions_at(self._problem.start_values(self._data, plan)):
                return model.payload.fixed_at(vector).with_rows(model.payload.constraints + rows)
        return None if np.isnan(vector).all() else model.payload.fixed_at(vector)

    def repriced(self) -> str | None:
        """In words, an option that the objective prices otherwise than the problem, where it prices the options."""
        costs, model = self._problem._option_costs(self._data), self._model
        columns = model.columns("x") if isinstance(model, CompiledMip) else None
        own = {option: model.sign * model.matrix.cost[at] for option, at in (columns or {}).items() if option in costs}
        # The same amount on all the options of a flight changes no choice.
        extra: dict[Any, float] = {}
        for option, cost in own.items() if any(own.values()) else ():
            if not math.isclose(extra.setdefault(option[0], cost - costs[option]), cost - costs[option], abs_tol=1e-9):
                return f"the levels of {option[0]!r}"
        return None

    def start(self, plan: Plan, run: Run) -> Floats | None:
        vector = self.vector(plan)
        if not np.isnan(vector).all() or not len(vector):
            return vector
        if (held := self.held_to(plan)) is None:
            run.warn("the warm start was not used, since the model has no variable or Expression x that it could set")
            return None
        if (values := completed(self._model, held, run)) is None and not run.stop():
            run.warn(START_REFUSED)
        return values
