"""Plans and bounds, compared goal by goal. The most important goal comes first."""

from collections.abc import Sequence
from typing import NamedTuple

from flmodels.core.status import meets

_Figures = tuple[str, float | None, float | None]  # a Goal, also as a study stores it


class Goal(NamedTuple):
    name: str
    value: float | None  # of a checked plan
    bound: float | None  # for the plans that are no worse than that one in the goals before this


def is_better(value: float, other: float, maximise: bool) -> bool:
    """By more than the tolerance of a proof."""
    return (value > other) == maximise and not meets(other, value)


def deciding_goal(goals: Sequence[Goal], others: Sequence[Goal]) -> tuple[str, float, float] | None:
    """The first goal in which two plans differ, and their values."""
    for (name, value, _), (_, other, _) in zip(goals, others, strict=True):
        assert value is not None
        assert other is not None
        if not meets(other, value):
            return name, value, other
    return None


def refuted_bound(claimed: Sequence[_Figures], shown: Sequence[_Figures], maximise: bool) -> tuple[Goal, float] | None:
    """The first goal of `claimed` whose bound the plan of `shown` beats, and that plan's value."""
    for (name, own, bound), (_, value, _) in zip(claimed, shown, strict=False):
        assert value is not None
        if bound is not None and is_better(value, bound, maximise):
            return Goal(name, own, bound), value
        if own is None or is_better(own, value, maximise):
            break
    return None
