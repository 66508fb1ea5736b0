"""What `relax` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from flmodels.core import markup
from flmodels.core.arrays import Floats
from flmodels.core.by_name import ByName
from flmodels.core.run import Run
from flmodels.core.status import Status
from flmodels.core.wording import aligned, count
from flmodels.dispatch.algorithms.relaxation import without_float_noise
from flmodels.dispatch.model.linear import member_at, name_at
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WHOLE = 1e-6
_MOST_SHOWN = 20
_COLUMNS = ["name", "variable", "index", "value"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Relaxation:
    """A solved LP relaxation. `str()` shows its bound and its fractional variables.

    `values`, `reduced_costs`, `duals` and `slacks` each map a component's name to a pandas Series by index. They are
    empty if the LP has no solution. For a component without an index, the Series has one element, which `item()`
    returns.

    Attributes
    ----------
    title : str
        A title that identifies the model.
    solver : str
        The name of the solver.
    status : Status
        The LP's status: `optimal`, `infeasible` or `unknown`. It is `feasible` if the time limit was reached while
        `separate` was still adding constraints.
    bound : float or None
        The LP's optimum, in the sense and scale of the model's objective.
    values : mapping
        The value of each variable.
    reduced_costs : mapping
        The reduced cost of each variable. This is the change in the objective when the variable increases by 1.
    duals : mapping
        The dual value of each constraint. This is the change in the objective when the bound of the constraint
        increases by 1, with the constraint in Pyomo's form `lower <= body <= upper`. The constraints that `separate`
        added have the name "separated", here and in `slacks`.
    slacks : mapping
        The slack of each constraint, which is the distance from its body to the nearer bound.
    fractional : pandas.DataFrame
        The integer variables that have fractional values, with the columns `name`, `variable`, `index` and `value`.
    rows : int or None
        The number of constraints of the LP.
    columns : int or None
        The number of variables of the LP.
    figure : matplotlib.figure.Figure
        A picture of the values of `x`, for up to 40 flights.
    messages : tuple of str
        The warnings of the call.

    Examples
    --------
    >>> import flmodels as fl
    >>> lp = fl.relax("wheel", method="edge")
    >>> print(lp.bound, lp.values["x"]["HUB", 350], lp.duals["one_level"]["HUB"] > 0)
    3.0 0.5 True
    """

    title: str
    solver: str | None
    status: Status = Status.UNKNOWN
    bound: float | None = None
    values: Mapping[str, pd.Series] = field(default_factory=ByName)
    reduced_costs: Mapping[str, pd.Series] = field(default_factory=ByName)
    duals: Mapping[str, pd.Series] = field(default_factory=ByName)
    slacks: Mapping[str, pd.Series] = field(default_factory=ByName)
    fractional: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_COLUMNS))
    rows: int | None = None
    columns: int | None = None
    messages: tuple[str, ...] = ()
    _pairs: pd.DataFrame | None = None

    @cached_property
    def figure(self) -> "Figure":
        """A picture of the values of `x`, for up to 40 flights."""
        from flmodels.study.fractional_point import point_figure

        return point_figure(self.values.get("x"), self._pairs, f"{self.title}: LP bound {self._bound_text()}")

    def to_dict(self) -> dict[str, Any]:
        """Return the dictionary that `--json` prints.

        Returns
        -------
        dict
            The keys are `title`, `solver`, `status`, `bound`, `rows`, `columns`, and `fractional` as a count.
        """
        figures = {name: getattr(self, name) for name in ("title", "solver", "status", "bound", "rows", "columns")}
        return figures | {"status": self.status.value, "fractional": len(self.fractional)}

    def __repr__(self) -> str:
        return f"<Relaxation: {self.status}, bound {self.bound}, {len(self.fractional):,} fractional>"

    def __str__(self) -> str:
        fractional = [f"  {line}" for line in aligned(self._fractional_rows(), "<>")]
        return "\n".join([self.title, *aligned(self._figures(), "<>"), *fractional])

    def _repr_html_(self) -> str:
        tables = (markup.table((), rows, "<>") for rows in (self._figures(), self._fractional_rows()) if rows)
        return markup.panel(self.title, *tables, markup.bullets(self.messages))

    def _bound_text(self) -> str:
        return "unknown" if self.bound is None else f"{self.bound:,.10g}"

    def _figures(self) -> list[tuple[str, str]]:
        counts = {
            "rows": self.rows,
            "columns": self.columns,
            "fractional": len(self.fractional) if self.values else None,
        }
        known = [(name, f"{number:,}") for name, number in counts.items() if number is not None]
        return [("status", self.status.value), ("LP bound", self._bound_text()), *known]

    def _fractional_rows(self) -> list[tuple[str, str]]:
        first, more = self.fractional.head(_MOST_SHOWN), len(self.fractional) - _MOST_SHOWN
        rows = [(name, f"{value:.4g}") for name, value in zip(first["name"], first["value"], strict=True)]
        return rows + [(f"and {count(more, 'other')}", "")] * (more > 0)


def relaxation_of(
    model: CompiledMip, solution: Solution, title: str, run: Run, pairs: pd.DataFrame | None
) -> Relaxation:
    size, figures = model.size(), dict[str, Any]()
    if (values := solution.values) is not None and solution.objective is not None:
        named = model.by_name(values + 0.0)
        if "x" in model.family_names and "x" not in named:
            x = model.family_values("x", values)
            named["x"] = list(x), np.array(list(x.values()))
        figures = {"values": ByName(named), "fractional": _fractional(model, values)}
        figures |= {"bound": without_float_noise(solution.objective), "slacks": _slacks(model, values)}
    if values is not None and solution.duals is not None:
        matrix = model.with_found_rows()
        # Rows that came after the last LP have no price.
        duals = np.append(solution.duals, np.zeros(len(matrix.row_lower) - len(solution.duals)))
        reduced = model.sign * matrix.cost - duals @ matrix.rows
        figures["reduced_costs"] = ByName(model.by_name(reduced + 0.0))
        # The two sides of a range are two rows, and at most one has a price.
        figures["duals"] = _by_constraint(
            model, np.bincount(model.constraint_of_row, duals, model.constraint_count).astype(float)
        )
    return Relaxation(
        title=title,
        solver=run.settings.solver,
        status=solution.status,
        rows=size["rows"],
        columns=size["columns"],
        messages=tuple(run.history.messages),
        _pairs=pairs,
        **figures,
    )


def _by_constraint(model: CompiledMip, figures: Floats) -> ByName:
    return ByName({family.name: (family.indices, figures[family.places] + 0.0) for family in model.constraint_families})


def _slacks(model: CompiledMip, values: Floats) -> ByName:
    declared, rows = model.linear.declared, model.with_found_rows().constraints
    activity = rows.coefficients @ values
    slacks = np.full(model.constraint_count, np.inf)
    # A constraint with no variable has no row.
    constant = np.setdiff1d(np.arange(len(declared.lower)), declared.source)
    slacks[constant] = np.minimum(declared.upper, -declared.lower)[constant]
    np.minimum.at(slacks, model.constraint_of_row, np.minimum(rows.upper - activity, activity - rows.lower))
    return _by_constraint(model, np.maximum(slacks, 0))


def _fractional(model: CompiledMip, values: Floats) -> pd.DataFrame:
    families, lines = model.linear.column_families, []
    for column in np.flatnonzero(model.payload.integer & (np.abs(values - np.rint(values)) > _WHOLE)).tolist():
        family, index = member_at(families, column)
        lines.append((name_at(families, column), family.name, index, values[column]))
    return pd.DataFrame(lines, columns=_COLUMNS)
