"""Find an irreducible infeasible subset: rows and bounds that have no solution, but have one if any of them goes.

This is a deletion filter (Chinneck and Dravnieks, 1991) that tries to delete many members at a time. What it holds is
always infeasible, so it can stop at any moment. A solver's own subset, once it is confirmed, is where it starts.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, cast

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.errors import FlmodelsError, SolverError
from flmodels.core.run import Run
from flmodels.core.status import Status
from flmodels.dispatch.algorithms.separation import solve_separating
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.linear import name_at
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.model.outline import row_text
from flmodels.dispatch.model.prepared import Prepared
from flmodels.dispatch.model.solvable import Solvable
from flmodels.dispatch.profiles import usable_profile
from flmodels.dispatch.solve import solve_model
from flmodels.dispatch.workers.job import Answer, CpText
from flmodels.dispatch.workers.pool import run_job

if TYPE_CHECKING:
    from flmodels.dispatch.model.cp import CompiledCp

_MOST_TERMS = 20  # in the text of a row
_FOR_ONE_TEST, _FOR_THE_SOLVERS_OWN = 1 / 4, 1 / 3  # of the time that is left


@dataclass(frozen=True)
class Subset:
    """`status` is that of the whole model. `rows` and `bounds` map each member's name to its text."""

    status: Status
    rows: dict[str, str] = field(default_factory=dict)
    bounds: dict[str, str] = field(default_factory=dict)
    irreducible: bool = False


def infeasible_subset(model: Compiled, run: Run) -> Subset:
    return _mip_subset(model, run) if isinstance(model, CompiledMip) else _cp_subset(cast("CompiledCp", model), run)


def _status(model: Solvable, run: Run) -> Status:
    try:
        return solve_model(model, run.aside().for_share(_FOR_ONE_TEST)).status
    # Without its bounds, an ordered set may be refused.
    except FlmodelsError:
        return Status.UNKNOWN


def _filtered(members: list[int], status_of: Callable[[list[int]], Status], run: Run) -> tuple[list[int], bool]:
    """The members that are needed, and whether each was shown to be."""
    needed: list[int] = []
    size, is_shown = len(members) // 2, True
    while members and not run.stop():
        run.progress(f"{len(needed) + len(members):,} constraints or bounds remain")
        size = min(max(1, size), len(members))
        status = status_of(needed + members[size:])
        if status == Status.INFEASIBLE:
            members, size = members[size:], 2 * size
        elif size > 1:
            size //= 2
        else:
            needed, members = needed + members[:1], members[1:]
            is_shown = is_shown and status != Status.UNKNOWN
    return needed + members, is_shown and not members


def _without_subset(status: Status) -> Subset:
    return Subset(Status.UNKNOWN if status == Status.UNKNOWN else Status.FEASIBLE)


def _mip_subset(model: CompiledMip, run: Run) -> Subset:
    """The rows are filtered first, with every bound in place. So each row is needed, whichever bounds hold."""
    plain = model.having(replace(model.payload, cost=np.zeros(model.width), offset=0.0))
    if (status := solve_separating(plain, run).status) != Status.INFEASIBLE:
        return _without_subset(status)
    parts = _Parts(plain)
    every_bound = np.arange(model.width)

    def with_rows(rows: list[int]) -> Status:
        return _status(Solvable(parts.matrix_of(rows, every_bound)), run)

    rows = list(range(parts.count))
    if (own := _solvers_own(parts, run)) is not None and with_rows(own) == Status.INFEASIBLE:
        rows = own
    rows, are_rows_needed = _filtered(rows, with_rows, run)
    bounds, are_bounds_needed = _filtered(
        parts.bounds_in(rows), lambda bounds: _status(Solvable(parts.matrix_of(rows, np.array(bounds, int))), run), run
    )
    described = dict(map(parts.row, rows)), dict(map(parts.bound, bounds))
    return Subset(Status.INFEASIBLE, *described, are_rows_needed and are_bounds_needed)


def _solvers_own(parts: "_Parts", run: Run) -> list[int] | None:
    profile, matrix = usable_profile(run.settings.solver), parts.matrix
    if profile.infeasible_rows is None or (matrix.lower > matrix.upper).any():
        return None
    if profile.infeasible_rows == "lp" and not matrix.is_lp:
        matrix = matrix.relaxed()
        if _status(Solvable(matrix), run) != Status.INFEASIBLE:
            return None
    limited, answers = run.for_share(_FOR_THE_SOLVERS_OWN), [Answer()]
    job = profile.job(run.settings, limited.remaining(), task="infeasible_rows", model=Prepared(matrix, profile).matrix)
    with suppress(SolverError):
        run_job(job, limited.stop, answers.append)
    subset = answers[-1].subset
    return None if subset is None else [*np.unique(parts.owner[subset]).tolist(), *range(parts.first_set, parts.count)]


class _Parts:
    """A model's constraints by number: those that it declares, then those of `separate`, then its ordered sets."""

    def __init__(self, model: CompiledMip) -> None:
        self._model, self.matrix, self.owner = model, model.with_found_rows(), model.constraint_of_row
        self._families, self.first_set = model.constraint_families, model.constraint_count
        self.count = self.first_set + len(self.matrix.sets)
        # A binary stays one without its bounds, so only a tighter bound of its own can be a member.
        is_binary = np.array([variable.is_binary() for variable in model.linear.variables], bool)
        self._loosest = np.where(is_binary, 0, -np.inf), np.where(is_binary, 1, np.inf)

    def _chosen(self, members: list[int]) -> tuple[Matrix, Ints]:
        """The model with only these constraints, and the columns that then matter."""
        matrix = self.matrix.with_rows(self.matrix.constraints[np.flatnonzero(np.isin(self.owner, members))])
        sets = tuple(matrix.sets[member - self.first_set] for member in members if member >= self.first_set)
        crossed = np.flatnonzero(matrix.lower > matrix.upper)
        return replace(matrix, sets=sets), np.unique(
            np.concatenate([matrix.rows.indices, crossed, *(one.columns for one in sets)])
        )

    def matrix_of(self, members: list[int], bounds: Ints) -> Matrix:
        matrix, used = self._chosen(members)
        is_kept = np.isin(used, bounds)
        lower, upper = (
            np.where(is_kept, own[used], loosest[used])
            for own, loosest in zip((matrix.lower, matrix.upper), self._loosest, strict=True)
        )
        sets = tuple(replace(one, columns=np.searchsorted(used, one.columns)) for one in matrix.sets)
        rows = matrix.rows[:, used], matrix.row_lower, matrix.row_upper
        return Matrix(matrix.cost[used], 0.0, *rows, lower, upper, matrix.integer[used], sets)

    def bounds_in(self, members: list[int]) -> list[int]:
        used = self._chosen(members)[1]
        is_bounded = (self.matrix.lower != self._loosest[0]) | (self.matrix.upper != self._loosest[1])
        return used[is_bounded[used]].tolist()

    def row(self, member: int) -> tuple[str, str]:
        if member >= self.first_set:
            one = self.matrix.sets[member - self.first_set]
            return one.name, f"SOS{one.level} on {len(one.columns):,} variables"
        places = range(*np.searchsorted(self.owner, [member, member + 1]))
        text = ", and ".join(row_text(self._model, self.matrix.constraints, place, _MOST_TERMS) for place in places)
        return name_at(self._families, member), text

    def bound(self, column: int) -> tuple[str, str]:
        lower, upper = self.matrix.lower[column] + 0.0, self.matrix.upper[column] + 0.0
        sides = [f"≥ {lower:.10g}"] * bool(lower > -np.inf) + [f"≤ {upper:.10g}"] * bool(upper < np.inf)
        name = name_at(self._model.linear.column_families, column)
        if lower > upper:
            variable = self._model.linear.variables[column]
            given = f"is fixed at {variable.value:.10g}" if variable.fixed else f"has the bounds {variable.bounds}"
            return name, f"{name} {given}" + ", and must be integer" * variable.is_integer()
        return name, f"{name} = {lower:.10g}" if lower == upper else f"{name} {' and '.join(sides)}"


def _cp_subset(model: "CompiledCp", run: Run) -> Subset:
    """The domains of a CP model are part of its variables, so its subset has only constraints."""
    from flmodels.dispatch.model.cp_outline import cp_row_text

    proto = model.model.proto
    # Other constraints refer to an interval by its place.
    intervals = {place for place, row in enumerate(proto.constraints) if row.has_interval()}

    def having(members: list[int]) -> Solvable:
        part, kept = model.model.clone(), intervals.union(members)
        part.clear_objective()
        part.proto.constraints.clear()
        for place, row in enumerate(proto.constraints):
            added = part.proto.constraints.add()
            if place in kept:
                added.copy_from(row)
        return Solvable(CpText(str(part.proto), 1))

    members = [place for place in range(len(proto.constraints)) if place not in intervals]
    if (status := solve_model(having(members), run).status) != Status.INFEASIBLE:
        return _without_subset(status)
    members, are_needed = _filtered(members, lambda members: _status(having(members), run), run)
    names = {
        place: f"{name}[{number}]" if places[1:] else name
        for name, places in model.constraint_families.items()
        for number, place in enumerate(places, 1)
    }
    rows = {names[place]: cp_row_text(proto, proto.constraints[place]) for place in members}
    return Subset(Status.INFEASIBLE, rows, irreducible=are_needed)
