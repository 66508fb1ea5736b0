"""The parameters of the four knapsack problems."""

from collections.abc import Iterable
from dataclasses import dataclass

from flmodels.core import parameters as common
from flmodels.core.errors import InputError
from flmodels.core.parameters import parameter

DEFAULT_WINDOW = 15.0


@dataclass(frozen=True, kw_only=True)
class Knapsack(common.Parameters):
    max_shift: int = 1
    level: int | None = parameter(None, "FL", "Plan only this level, for the flights that request it.", 1)
    window: float = parameter(
        DEFAULT_WINDOW, "MIN", "Two flights conflict if they pass the same place within this number of minutes.", 0
    )
    penalty: str = parameter(
        "angle",
        "angle|unit",
        "The penalty of a detected conflict: it depends on the angle between the tracks, or is 1.",
    )


@dataclass(frozen=True, kw_only=True)
class Robust(Knapsack):
    gamma: float = parameter(
        2.0, "GAMMA", "The number of its largest penalties that a flight's budget must cover (Γ).", 0
    )


@dataclass(frozen=True, kw_only=True)
class RobustShare(Knapsack):
    share: float = parameter(0.5, "SHARE", "The share of all possible penalties that a budget must cover.", 0, 1)
    protect: tuple[str, ...] | None = parameter(
        None, "A,B,...", "Enforce the budgets of these flights only. This replaces the parameter share."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.protect is not None:
            if isinstance(self.protect, str) or not isinstance(self.protect, Iterable):
                raise InputError(f"protect must be a list of flights, not {self.protect!r}")
            object.__setattr__(self, "protect", tuple(sorted(map(str, self.protect))))


@dataclass(frozen=True, kw_only=True)
class Chance(Knapsack):
    epsilon: float = parameter(0.05, "RISK", "The maximum probability that a flight exceeds its budget (ε).", 0, 1)
    estimate: str = parameter("hoeffding", "hoeffding|draws|departures", "How the risk is estimated.")
    samples: int = parameter(
        10_000, "N", "The number of scenarios, for the estimates 'draws' and 'departures'.", 1, 10**7
    )
    sample_seed: int = parameter(0, "N", "The random seed of the sampled scenarios.", 0)


class Keywords(common.Keywords, total=False):
    level: int | None
    window: float
    penalty: str
    gamma: float
    share: float
    protect: Iterable[str] | None
    epsilon: float
    estimate: str
    samples: int
    sample_seed: int
