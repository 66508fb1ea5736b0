"""Solve a relaxation again and again, each time with rows that cut off its last solution."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from flmodels.core.findings import AnyPlan, Findings
from flmodels.core.stop import Stop

_Data = TypeVar("_Data")


def solve_in_rounds(
    data: _Data,
    solve: Callable[[_Data], Findings[AnyPlan]],
    cut_off: Callable[[_Data, AnyPlan], _Data | None],
    stop: Stop,
    *,
    maximise: bool,
) -> tuple[Findings[AnyPlan], _Data]:
    """`cut_off` gives the data of the next round, or None for a solution that passes.

    Returns the outcome, with no plan if the last one was cut off; and the data of the last round that was solved.
    """
    outcome = solve(data)
    while outcome.plan is not None and (tighter := cut_off(data, outcome.plan)) is not None:
        if stop():
            return replace(outcome, plan=None), data
        data, earlier = tighter, outcome.bound
        outcome = solve(data)
        # Every round is a relaxation, so an earlier bound still holds.
        bounds = [bound for bound in (earlier, outcome.bound) if bound is not None and not outcome.infeasible]
        outcome = replace(outcome, bound=min(bounds, default=None) if maximise else max(bounds, default=None))
    return outcome, data
