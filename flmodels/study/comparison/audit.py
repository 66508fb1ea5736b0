"""Hold every run's claims against every checked plan of the same case."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from flmodels.core.goals import refuted_bound
from flmodels.core.status import Status
from flmodels.study.comparison.records import FAILED_CHECK, Measured, Row

_LP_TOLERANCE = 1e-6


@dataclass
class Audit:
    contradictions: list[str] = field(default_factory=list)
    # The same, where the claim is from a model that may rule plans out on purpose.
    remarks: list[str] = field(default_factory=list)
    wrong: set[str] = field(default_factory=set)  # the runs whose claims fell
    claims: int = 0  # how many runs made one


def by_case(rows: Iterable[Row]) -> dict[str, list[Row]]:
    cases = defaultdict(list)
    for row in rows:
        cases[row.case].append(row)
    return cases


def audit(rows: Sequence[Row]) -> Audit:
    found = Audit()
    for case, own in by_case(rows).items():
        witnesses = sorted(
            (row for row in own if row.measured.rank is not None), key=lambda row: row.measured.rank or ()
        )
        for row in own:
            measured = row.measured
            claims = [measured.model_lp_bound, *(bound for _, _, bound in measured.goals)]
            found.claims += measured.status == Status.INFEASIBLE or any(claim is not None for claim in claims)
            faults = [f"{row}: {message}" for message in measured.refuted]
            faults += [f"{row}: {measured.reason}"] * (measured.status == FAILED_CHECK)
            if row.run.same_problem and _is_lp_bound_beaten(measured, measured.model_best_known):
                faults.append(f"{row} has the LP bound {measured.model_lp_bound:,.12g}, which the library's plan beats")
            in_scope = [other for other in witnesses if measured.only_for in (None, other.measured.only_for)]
            bound_by = [other for other in in_scope if row.run.same_problem or other.run.method == row.run.method]
            if faults := faults or _refutation(row, bound_by):
                found.contradictions += [f"{case}: {fault}" for fault in faults]
                found.wrong.add(row.run.key)
            elif differs := _refutation(row, in_scope):
                found.remarks.append(f"{case}: {differs[0]}")
    return found


def _refutation(row: Row, witnesses: Sequence[Row]) -> list[str]:
    """By the best plan that gives one, if any does."""
    return next(([f"{row} {fault}"] for witness in witnesses if (fault := _fault(row, witness))), [])


def _is_lp_bound_beaten(claimed: Measured, value: float | None) -> bool:
    if claimed.model_lp_bound is None or value is None:
        return False
    sign = -1 if claimed.maximise else 1
    return sign * (claimed.model_lp_bound - value) > _LP_TOLERANCE * max(10, abs(value))


def _fault(row: Row, witness: Row) -> str | None:
    claimed, shown = row.measured, witness.measured
    if claimed.status == Status.INFEASIBLE:
        return f"says that no plan exists, but {witness} has a checked one"
    if beaten := refuted_bound(claimed.goals, shown.goals, claimed.maximise):
        goal, reached = beaten
        claim = "the optimum" if claimed.status == Status.OPTIMAL else "a bound of"
        other = "proves the optimum" if shown.status == Status.OPTIMAL else "has a checked plan with"
        return f"claims {claim} {goal.bound:,.12g} for {goal.name}, but {witness} {other} {reached:,.12g}"
    lp_bound, value = claimed.model_lp_bound, shown.model_objective
    if _is_lp_bound_beaten(claimed, value):
        return f"has the LP bound {lp_bound:,.12g}, but {witness} has a checked plan with {value:,.12g}"
    return None
