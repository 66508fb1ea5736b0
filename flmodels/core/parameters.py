"""A problem's parameters. Each is declared once, and its flag and its help are made from that."""

from dataclasses import Field, dataclass, field, fields, is_dataclass
from typing import Any, TypedDict

from flmodels.core.errors import require_number, unknown_choice


def parameter(default: Any, metavar: str | None, doc: str, *span: float) -> Any:
    """`metavar` stands for the value in `--help`. A parameter with None has no flag, and is given by `--param`.

    `span` is the least value of a number, and perhaps its greatest. A metavar such as "a|b" lists a text's choices.
    """
    return field(default=default, metadata={"metavar": metavar, "doc": doc, "span": span})


def declarations(parameters: type) -> list[Field[Any]]:
    """A subclass that only changes a parameter's default leaves the declaration to its base."""
    own = (one for base in reversed(parameters.__mro__) if is_dataclass(base) for one in fields(base))
    return list({one.name: one for one in own if "span" in one.metadata}.values())


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The parameters that all problems take. A problem with more derives its own from this.

    Parameters
    ----------
    max_shift : int, default 3
        The maximum number of steps between a flight's level and its requested level.
    level_step : {10, 20}, default 10
        The size of a step, in flight levels.
    """

    max_shift: int = parameter(
        3, "N", "The maximum number of steps between a flight's level and its requested level.", 0, 100
    )
    level_step: int = parameter(
        10,
        "10|20",
        "The size of a step, in flight levels."
        " With 20, a flight keeps to the odd or even levels of its direction (the semicircular rule).",
    )

    def __post_init__(self) -> None:
        for one in declarations(type(self)):
            value, span = getattr(self, one.name), one.metadata["span"]
            if span and (value is not None or one.default is not None):
                require_number(one.name, value, *span, whole=one.type in (int, int | None))
            elif one.type in (str, bool):
                choices = (True, False) if one.type is bool else one.metadata["metavar"].split("|")
                if value not in choices:
                    raise unknown_choice(one.name, value, choices)
        if self.level_step not in (10, 20):
            raise unknown_choice("level_step", self.level_step, (10, 20))


class Keywords(TypedDict, total=False):
    """The same names, in the form that editors and type checkers can read."""

    max_shift: int
    level_step: int
