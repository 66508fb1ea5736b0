"""What each flight is given."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from types import MappingProxyType
from typing import Any

import pandas as pd

from flmodels.core import markup
from flmodels.core.errors import require_number
from flmodels.core.wording import count

# Column of a plan's table -> attribute.
OPTIONAL_COLUMNS = {"route": "routes", "delay_s": "delays", "via": "vias"}
_MOST_SHOWN = 20


@dataclass(frozen=True, repr=False)
class Plan:
    """A solution: each flight's level, and optionally its route, delay and waypoints. A plan is immutable.

    Parameters
    ----------
    levels : mapping
        The level of each flight, by the flight's name. This and the other parameters are also attributes.
    routes : mapping, optional
        The route of each flight, if the problem chooses routes.
    delays : mapping, optional
        The delay of each flight, in seconds.
    vias : mapping, optional
        The virtual waypoints of each flight, such as "0.25:0.02 0.5:-0.01".

    Raises
    ------
    InputError
        If a level is not an integer of 0 or more.

    Examples
    --------
    >>> import flmodels as fl
    >>> plan = fl.Plan({"A": 350, "B": 360})
    >>> plan.levels["B"]
    360
    """

    levels: Mapping[str, int]
    _: KW_ONLY
    routes: Mapping[str, str] = field(default_factory=dict)
    delays: Mapping[str, float] = field(default_factory=dict)
    vias: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for flight, level in self.levels.items():
            if type(level) is not int or level < 0:
                require_number(f"the level of flight {flight!r}", level, 0, whole=True)
        for name, kind in (("levels", int), ("routes", str), ("delays", float), ("vias", str)):
            values = {str(flight): kind(value) for flight, value in getattr(self, name).items()}
            object.__setattr__(self, name, MappingProxyType(values))

    def to_frame(self) -> pd.DataFrame:
        """Return the plan as a table, with the same columns as a plan file.

        Returns
        -------
        pandas.DataFrame
            The columns are `flight` and `level`, and also `route`, `delay_s` and `via` if the plan uses them.
        """
        frame = pd.DataFrame({"flight": list(self.levels), "level": list(self.levels.values())})
        for column, name in OPTIONAL_COLUMNS.items():
            if values := getattr(self, name):
                frame[column] = frame["flight"].map(dict(values))
        return frame

    def __len__(self) -> int:
        return len(self.levels)

    def __repr__(self) -> str:
        return f"<Plan for {len(self):,} flights>"

    def _repr_html_(self) -> str:
        first = self.to_frame().head(_MOST_SHOWN).astype(object).fillna("")
        rows = ([f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in row] for row in first.to_numpy())
        sides = "".join(">" if column in ("level", "delay_s") else "<" for column in first)
        title = f"A plan for {count(len(self), 'flight')}" + f": the first {len(first)}" * (len(first) < len(self))
        return markup.panel(title, markup.table([*first.columns], rows, sides))

    # A read-only mapping cannot be pickled as it is.
    def __getstate__(self) -> dict[str, Any]:
        return {name: dict(values) for name, values in vars(self).items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: MappingProxyType(values) for name, values in state.items()})
