"""The registry of problems and of their methods."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal

from flmodels.core.errors import InputError, unknown_choice

if TYPE_CHECKING:
    from flmodels.core.problem import Problem

# "mip" and "cp" are builders. A "heuristic" returns a plan; a "strategy" drives solvers and gives a bound.
Kind = Literal["mip", "cp", "heuristic", "strategy"]


def _resolve(target: Any) -> Any:
    return resolve_name(target) if isinstance(target, str) else target


@dataclass(frozen=True)
class Method:
    name: str
    kind: Kind
    target: str | Callable[..., Any]  # "module:function" is imported only when it is used
    summary: str = ""
    same_problem: bool = True  # it allows every plan that passes the check, or all of `models_choose_from`
    solver: str | None = None  # its default, if it has its own; a heuristic with none takes none
    may_relax: bool = False  # its plan may fit only budgets that it raised
    needs_solver: bool = True  # False for a strategy that uses none
    counts_moves: bool = False  # it keeps to Options.moves

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.target, str)

    @property
    def function(self) -> Callable[..., Any]:
        return _resolve(self.target)

    @property
    def default_solver(self) -> str | None:
        """None where it takes no solver."""
        if not self.needs_solver:
            return None
        return self.solver or {"heuristic": None, "cp": "cpsat"}.get(self.kind, "highs")

    def reduces(self, asked: bool | None) -> bool:
        """Unless it is asked for, only a strategy reduces its data."""
        return self.kind == "strategy" if asked is None else asked


@dataclass(frozen=True)
class ProblemEntry:
    name: str
    target: "str | type[Problem]"
    summary: str = ""
    aliases: tuple[str, ...] = ()
    methods: dict[str, Method] = field(default_factory=dict)

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.target, str)

    @property
    def problem_class(self) -> "type[Problem]":
        return _resolve(self.target)

    def add(self, method: Method, *, replace: bool = False) -> None:
        if method.name in self.methods and not replace:
            raise InputError(f"{self.name} already has a method {method.name!r}; pass replace=True")
        self.methods[method.name] = method

    def method(self, name: str) -> Method:
        """Where a problem has no `auto`, its first method stands in."""
        if name == "auto" and name not in self.methods and self.methods:
            return next(iter(self.methods.values()))
        if name not in self.methods:
            raise unknown_choice(f"{self.name} method", name, self.methods)
        return self.methods[name]

    def formulation(self, name: str, kinds: tuple[Kind, ...] = ("mip", "cp")) -> Method:
        """A method that is one model of the given kinds. Here `auto` means the first that was registered."""
        choices = [method.name for method in self.methods.values() if method.kind in kinds]
        wanted = " or ".join(map(str.upper, kinds))
        if not choices:
            raise InputError(f"{self.name} has no {wanted} model")
        if name == "auto":
            return self.methods[choices[0]]
        if self.method(name).kind not in kinds:
            raise InputError(f"method {name!r} is not a {wanted} model; choose from: {', '.join(choices)}")
        return self.method(name)


class Registry:
    def __init__(self) -> None:
        self.problems: dict[str, ProblemEntry] = {}

    def add(self, entry: ProblemEntry, *, replace: bool = False) -> ProblemEntry:
        if not replace and any(entry.name in (old.name, *old.aliases) for old in self.problems.values()):
            raise InputError(f"there is already a problem {entry.name!r}; pass replace=True")
        self.problems[entry.name] = entry
        return entry

    def problem(self, name: str) -> ProblemEntry:
        for entry in self.problems.values():
            if name in (entry.name, *entry.aliases):
                return entry
        raise unknown_choice("problem", name, self.problems)
