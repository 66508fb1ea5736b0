"""How a user tunes a solver: by its own options, and by the three switches that most solvers have."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypedDict

from flmodels.core.errors import InputError, require_number
from flmodels.core.parameters import parameter

_ON_OFF = {"on": True, "true": True, "off": False, "false": False}


class TuningKeywords(TypedDict, total=False):
    """The fields of `Tuning`, in the form that editors and type checkers can read."""

    solver_options: Mapping[str, Any] | None
    presolve: bool
    cuts: bool
    node_limit: int | None


@dataclass(frozen=True, kw_only=True)
class Tuning:
    solver_options: Mapping[str, Any] | None = parameter(
        None,
        None,
        'Options under the solver\'s own names, such as {"mip_rel_gap": 0.1}. A name such as "highs:presolve" is for'
        " that solver only.",
    )
    presolve: bool = parameter(True, "", "Whether the solver may simplify the model before it searches.")
    cuts: bool = parameter(True, "", "Whether the solver may add cutting planes of its own.")
    node_limit: int | None = parameter(
        None, "N", "Stop each solve after this number of branch-and-bound nodes. With 1, only the root node is solved."
    )

    def __post_init__(self) -> None:
        options = self.solver_options
        if options is not None and not (isinstance(options, Mapping) and all(isinstance(n, str) for n in options)):
            raise InputError(f"solver_options must be a dictionary from option names to values, not {options!r}")
        object.__setattr__(self, "solver_options", dict(options) if options else None)
        for name in ("presolve", "cuts"):
            if (switch := as_switch(getattr(self, name))) is None:
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}")
            object.__setattr__(self, name, switch)
        if self.node_limit is not None:
            require_number("node_limit", self.node_limit, 1, 2 * 10**9, whole=True)
            object.__setattr__(self, "node_limit", int(self.node_limit))

    def given(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        return {one.name: value for one in fields(self) if (value := getattr(self, one.name)) != one.default}


TUNING = tuple(one.name for one in fields(Tuning))


def as_switch(value: Any) -> bool | None:
    """True or False, also from 1, 0, "on" or "off". None for any other value."""
    if isinstance(value, str):
        return _ON_OFF.get(value.lower())
    return bool(value) if value in (True, False) else None
