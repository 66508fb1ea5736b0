"""Solve a model that was written from nothing. It has no problem, so its own figures are the result."""

from collections import deque
from dataclasses import replace

from flmodels.core import clock
from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.registry import Method
from flmodels.core.result import Interrupted, Result
from flmodels.core.run import History, Run
from flmodels.core.settings import Settings
from flmodels.core.status import Status
from flmodels.dispatch.solution import Solution
from flmodels.run.cancellation import Cancellation
from flmodels.run.formulation import compiled_in_time
from flmodels.run.method import stop_for
from flmodels.run.progress import progress_display
from flmodels.run.result import unscored_result
from flmodels.run.written import SEE_EXPLAIN, record, solve_as_written


def run_bare_model(
    method: Method, settings: Settings, history: History, *, progress: bool | None, has_out: bool
) -> Result:
    if has_out or settings.warm_start is not None:
        raise InputError(
            f"{'out' if has_out else 'warm_start'} needs a plan, but only a model from build has one;"
            " to solve your model on an instance, register its builder"
        )
    met: deque[Floats] = deque(maxlen=1)
    with progress_display(settings.time_limit, False if settings.log else progress) as show:
        run = Run(settings, stop_for(settings, history), history, show, history.reached, met.append)
        history.loaded, cancellation = clock.now(), Cancellation(run)
        with cancellation.listening():
            if (model := compiled_in_time(method, None, run)) is not None:
                solution = cancellation.guard(lambda: solve_as_written(model, run, decomposition=method.decomposition))
                if solution is None:
                    run.warn_of_time("the solve was stopped, since it ran past the time limit")
                    solution = (
                        Solution(Status.FEASIBLE, met[-1], history.trace[-1][1])
                        if met and history.trace
                        else Solution(Status.UNKNOWN)
                    )
                    record(model, solution, run)
                model.load(solution.values)
                if solution.status == Status.INFEASIBLE:
                    run.warn(SEE_EXPLAIN)
    result = unscored_result(None, method, run)
    if own := result.model:
        result = replace(result, status=own.status, objective=own.objective, bound=own.bound)
    if cancellation.interrupted:
        raise Interrupted(result)
    return result
