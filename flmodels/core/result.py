"""What `solve` and `check` return."""

from dataclasses import dataclass, field
from typing import Any

from flmodels.core import markup
from flmodels.core.model_result import ModelResult
from flmodels.core.plan import Plan
from flmodels.core.status import Status
from flmodels.core.wording import aligned, count


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A plan with its status, objective and bound, as `solve` and `check` return it.

    Attributes
    ----------
    problem : str or None
        The problem's name. It is None for your own model that is not from `build`. Such a result also has no plan.
    method : str or None
        The method that ran. It is None in the result of `check`.
    solver : str or None
        The solver that ran, if any. It is None in the result of `check`.
    status : Status
        How the run ended.
    plan : Plan or None
        The best plan, if there is one.
    objective : float or None
        The plan's objective, computed by scoring the plan and not taken from the solver. If there is no problem, it is
        the model's objective.
    bound : float or None
        The proven bound: no plan has a better objective.
    gap : float or None
        The relative gap, `abs(objective - bound) / abs(objective)`.
    metrics : dict
        The problem's other measures of the plan, such as the number of conflicts.
    model : ModelResult or None
        The solver's results for the model itself. It is None for a method that has no single model.
    library : dict or None
        A comparison with the best known values, if the instance is a library entry with its own parameters. `name`,
        `best`, `bound` and `goals` are those of the entry. `plan` says whether this plan is "better", "equal" or
        "worse". `distance` and `bound_distance` say how much worse the objective and the bound are than the library's.
        `contradictions` lists the claims on which the result and the library disagree.
    seconds : dict
        The time in seconds spent on `load`, `build` and `solve`.
    parameters : dict
        The parameters and settings that are needed to repeat the run.
    versions : dict
        The versions of the software that was used.
    faults : tuple of str
        The reasons why a checked plan is infeasible.
    messages : tuple of str
        The warnings of the run.

    Examples
    --------
    >>> import flmodels as fl
    >>> result = fl.solve("wheel", method="clique")
    >>> result.objective, result.gap
    (5, 0.0)
    """

    problem: str | None
    method: str | None = None
    solver: str | None = None
    status: Status = Status.UNKNOWN
    plan: Plan | None = None
    objective: float | None = None
    bound: float | None = None
    metrics: dict[str, Any] = field(default_factory=dict)
    model: ModelResult | None = None
    library: dict[str, Any] | None = None
    seconds: dict[str, float]
    parameters: dict[str, Any]
    versions: dict[str, str]
    faults: tuple[str, ...] = ()
    messages: tuple[str, ...] = ()
    _scope: str = ""

    @property
    def gap(self) -> float | None:
        """The relative gap, `abs(objective - bound) / abs(objective)`, or None if it is unknown."""
        return relative_gap(self.status, self.objective, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """Return the dictionary that `--json` prints.

        Returns
        -------
        dict
            The attributes, without `plan`, `faults` and `messages`. The key `library` is present only if that attribute
            is not None.
        """
        figures = {name: getattr(self, name) for name in ("problem", "method", "solver")}
        figures |= {"status": self.status.value, "objective": self.objective, "bound": self.bound, "gap": self.gap}
        figures |= {name: dict(getattr(self, name)) for name in ("metrics", "seconds", "parameters", "versions")}
        figures |= {"library": dict(self.library)} if self.library else {}
        return figures | {"model": self.model and self.model.to_dict()}

    def __repr__(self) -> str:
        return f"<Result {self.problem or self.method}: {self.status}, objective {self.objective}, bound {self.bound}>"

    def __str__(self) -> str:
        title, rows = self._shown()
        return "\n".join([title, *aligned(rows, "<>>")])

    def _repr_html_(self) -> str:
        title, rows = self._shown()
        headings = () if rows[0][0] else rows.pop(0)
        return markup.panel(title, markup.table(headings, rows, "<>>"), markup.bullets([*self.faults, *self.messages]))

    def _shown(self) -> tuple[str, list[tuple[str, str, str]]]:
        how = f"{self.method} on {self.solver}" if self.solver else self.method or "check"
        rows = [("", "before", "after")] if any(name.endswith("_before") for name in self.metrics) else []
        for name, value in self.metrics.items():
            # The flights that a metric names are too many for a table. A message or a fault has them.
            if not name.endswith("_before") and not isinstance(value, dict | list):
                before = self.metrics.get(f"{name}_before")
                rows.append((name, "" if before is None else _figure(before), _figure(value)))
        rows.append(("status", "", self.status.value))
        rows.append(("objective", "", _figure(self.objective)))
        if self.method:
            rows.append(("bound", "", _figure(self.bound)))
            rows.append(("gap", "", "unknown" if self.gap is None else f"{self.gap:.2%}"))
        if self.model and (self.model.status, self.status) == (Status.OPTIMAL, Status.FEASIBLE):
            rows.append(("model's own optimum", "", _figure(self.model.objective)))
        rows += _against_library(self.library) if self.library else []
        rows.append(("time", "", f"{sum(self.seconds.values()):.1f} s"))
        size = "" if self.plan is None else f", {count(len(self.plan), 'flight')} {self._scope}".rstrip()
        return (f"{self.problem}, {how}{size}" if self.problem else how), rows


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a method. It is also a KeyboardInterrupt.

    Parameters
    ----------
    result : Result
        The result at the time of the interruption, kept as an attribute. It has the best plan so far, if there is one.
        That plan has also been written to the output file, if you gave one.

    Examples
    --------
    >>> import flmodels as fl
    >>> try:
    ...     result = fl.solve("wheel", method="clique")
    ... except fl.Interrupted as stop:
    ...     result = stop.result
    """

    def __init__(self, result: Result) -> None:
        super().__init__(f"{result!r} is this exception's attribute `result`")
        self.result = result


def relative_gap(status: Status, objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    if status == Status.OPTIMAL or objective == bound:
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else None


def _against_library(library: dict[str, Any]) -> list[tuple[str, str, str]]:
    goals = library["goals"] if len(library["goals"]) > 1 else {"objective": library["best"]}
    rows = [(f"best known {name}", "", _figure(value)) for name, value in goals.items()]
    rows.append(("best known bound", "", _figure(library["bound"])))
    if library["plan"]:
        rows.append(("against the best known", "", library["plan"]))
    distances = {
        "distance to best known": library["distance"],
        "distance to best known bound": library["bound_distance"],
    }
    return rows + [(name, "", _figure(value)) for name, value in distances.items() if value is not None]


def _figure(value: Any) -> str:
    if isinstance(value, int | float):
        # A trace of interaction must not look like none.
        return f"{value:.2g}" if 0 < abs(value) < 1e-6 else f"{value:,.6f}".rstrip("0").rstrip(".")
    return "unknown" if value is None else str(value)
