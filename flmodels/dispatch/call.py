"""One call of a solver: what it is given, and which of its claims are believed."""

from dataclasses import replace
from typing import Any

from flmodels.core.arrays import Floats
from flmodels.core.errors import SolverError
from flmodels.core.run import Run
from flmodels.dispatch.best import Best
from flmodels.dispatch.model.prepared import Prepared
from flmodels.dispatch.model.rows import Rows
from flmodels.dispatch.workers.job import UNBOUNDED, UNBOUNDED_OR_INFEASIBLE, Answer
from flmodels.dispatch.workers.pool import run_job

_DENSE_COLUMN = 20_000  # entries


def call_solver(
    best: Best,
    run: Run,
    prepared: Prepared | None,
    more_options: dict[str, Any] | None = None,
    start: Floats | None = None,
    *,
    fix_start: bool = False,
) -> None:
    """Pass the solver's answers on to `best`. Only a CP model is not `prepared`."""
    profile, model = best.profile, best.model
    if run.stop():
        return
    is_trusted = not profile.unsafe_options(run.settings) and not (prepared and len(prepared.too_wide))
    nodes = too_wide_at = None
    known = len(model.separator or ())
    wants_size = run.history.wants_presolved_size
    run.history.wants_presolved_size = False

    def take(answer: Answer) -> None:
        nonlocal nodes
        nodes = nodes if answer.nodes is None else answer.nodes
        # A restart presolves again, with what the search has found.
        if wants_size and run.history.presolved_size is None:
            run.history.presolved_size = answer.presolved_size
        answer = prepared.restored(answer) if prepared else answer
        if not is_trusted:
            bound = None if answer.duals is None else model.matrix.dual_bound(answer.duals)
            answer = replace(answer, bound=bound, root_bound=None, infeasible=False)
        # A size comes alone, and says nothing of the search.
        if answer.presolved_size is None:
            best.take(answer)

    def separate(found: Floats) -> Rows:
        nonlocal is_trusted, too_wide_at
        assert prepared is not None
        assert model.separator is not None
        values = model.matrix.cleaned(prepared.values(found))
        rows, can_be_trusted = prepared.further_rows(model.separator.broken_by(values, model.matrix))
        if not can_be_trusted:
            is_trusted, too_wide_at = False, values
        return rows

    options = profile.solver_options(run.settings) | (more_options or {})
    job = profile.job(
        run.settings, run.remaining(), model=model.payload, solver_options=options, start=start, fix_start=fix_start
    )
    job = replace(job, wants_presolved_size=wants_size)
    if prepared:
        matrix = prepared.matrix
        job = replace(
            job,
            model=matrix,
            solver_options=(profile.dense_column if matrix.densest_column() > _DENSE_COLUMN else {}) | options,
            start=None if start is None else prepared.start(start),
            wants_duals=matrix.is_lp,
            separate=separate if model.separator is not None and profile.callbacks and not matrix.is_lp else None,
        )
    try:
        run_job(job, run.stop, take, answers_signal=profile.answers_signal)
    except SolverError as error:
        if best.values is None or str(error) in (UNBOUNDED, UNBOUNDED_OR_INFEASIBLE):
            raise SolverError(f"{profile.name} failed: {error}") from None
        run.warn(f"{profile.name} failed, so the best plan found so far is kept: {error}")
    if too_wide_at is not None and len(model.separator or ()) > known:
        # So there is a further round. It has those rows from the start, and can narrow them.
        best.cut_off = too_wide_at
    if nodes is not None:
        run.history.nodes = (run.history.nodes or 0) + int(nodes)
