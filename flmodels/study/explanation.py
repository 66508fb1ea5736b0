"""What `explain` returns."""

from dataclasses import dataclass
from typing import Any

from flmodels.core import markup
from flmodels.core.status import Status
from flmodels.core.wording import aligned, count

_MOST_SHOWN = 50


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation:
    """The constraints and bounds that make a model infeasible, as `explain` returns them. `str()` shows each one.

    Attributes
    ----------
    title : str
        A title that identifies the model.
    status : Status
        The model's status: `infeasible`, `feasible`, or `unknown` if this was not decided within the time limit.
    rows : list of str
        The names of constraints, such as "budget[A,350]".
    bounds : list of str
        The names of the variables whose bounds or fixed values are needed. A binary's 0 and 1 are not listed.
    irreducible : bool
        Whether every listed constraint and bound was shown to be needed for the infeasibility.

    Examples
    --------
    >>> import flmodels as fl
    >>> why = fl.explain("wheel", method="edge")
    >>> print(why.status, why.rows)
    feasible []
    """

    title: str
    status: Status
    rows: list[str]
    bounds: list[str]
    irreducible: bool
    _texts: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the dictionary that `--json` prints.

        Returns
        -------
        dict
            The attributes.
        """
        lists = {"rows": [*self.rows], "bounds": [*self.bounds]}
        return {"title": self.title, "status": self.status.value, **lists, "irreducible": self.irreducible}

    def __repr__(self) -> str:
        return f"<Explanation: {self.status}, {count(len(self.rows), 'row')} and {count(len(self.bounds), 'bound')}>"

    def __str__(self) -> str:
        return "\n".join([self.title, self._verdict(), *(f"  {line}" for line in aligned(self._members(), "<<<"))])

    def _repr_html_(self) -> str:
        return markup.panel(self.title, markup.bullets([self._verdict()]), markup.table((), self._members(), "<<<"))

    def _verdict(self) -> str:
        if self.status == Status.FEASIBLE:
            return "The model is feasible, so there is nothing to explain."
        if self.status == Status.UNKNOWN:
            return "It is not known whether the model is feasible; try a longer time limit."
        members = (
            f"{count(len(self.rows), 'constraint')} and {count(len(self.bounds), 'bound')} are infeasible together."
        )
        if self.irreducible:
            return f"{members} If any one of them is removed, the rest are feasible."
        return f"{members} Some may not be needed; a longer time limit can give a smaller set."

    def _members(self) -> list[tuple[str, str, str]]:
        kinds = ["constraint"] * len(self.rows) + ["bound"] * len(self.bounds)
        members = list(zip(kinds, self.rows + self.bounds, self._texts, strict=True))
        more = len(members) - _MOST_SHOWN
        return members[:_MOST_SHOWN] + [("", "…", f"and {more:,} more")] * (more > 0)
