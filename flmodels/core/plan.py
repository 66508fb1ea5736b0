"""What each flight is given."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from types import MappingProxyType
from typing import Any

import pandas as pd

from flmodels.core.errors import require_number

# Column of a plan's table -> attribute.
OPTIONAL_COLUMNS = {"route": "routes", "delay_s": "delays", "via": "vias"}


@dataclass(frozen=True, repr=False)
class Plan:
    """Each flight's level and, where a problem decides them, its route, delay (s) and virtual waypoints."""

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
        """The plan as its file holds it: `flight`, `level`, and whichever other columns it uses."""
        frame = pd.DataFrame({"flight": list(self.levels), "level": list(self.levels.values())})
        for column, name in OPTIONAL_COLUMNS.items():
            if values := getattr(self, name):
                frame[column] = frame["flight"].map(dict(values))
        return frame

    def __len__(self) -> int:
        return len(self.levels)

    def __repr__(self) -> str:
        return f"<Plan for {len(self):,} flights>"

    # A read-only mapping cannot be pickled as it is.
    def __getstate__(self) -> dict[str, Any]:
        return {name: dict(values) for name, values in vars(self).items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: MappingProxyType(values) for name, values in state.items()})
