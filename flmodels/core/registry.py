"""The registry of problems and of their methods."""

from collections.abc import Callable
from dataclasses import Field, dataclass, field, replace
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal, Self

from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.parameters import Parameters, declarations

if TYPE_CHECKING:
    from flmodels.core.problem import Problem

# "mip" and "cp" are builders. A "heuristic" returns a plan. A "strategy" of ours drives solvers and gives a bound,
# and a user's "algorithm" gives a bound by its own means. A "decomposition" solves a MIP builder's model by blocks.
Kind = Literal["mip", "cp", "heuristic", "strategy", "algorithm", "decomposition"]

LAGRANGIAN, BRANCH_AND_PRICE = "lagrangian", "branch-and-price"
DECOMPOSITIONS = {
    LAGRANGIAN: "with Lagrangian relaxation of the linking constraints, and a subproblem for each level",
    BRANCH_AND_PRICE: "with column generation and branching; a column is a set of flights on one level",
}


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
    counts_moves: bool = False  # it keeps to Settings.moves
    separate: Callable[[Any], Any] | None = None  # of one call, besides its model's own
    decomposes: str | None = None  # the formulation of a decomposition
    # Users may have had a method of this name before we did, so theirs takes its place with no `replace`.
    gives_way: bool = False

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.target, str)

    @property
    def is_formulation(self) -> bool:
        return self.kind in ("mip", "cp")

    @property
    def has_model(self) -> bool:
        return self.is_formulation or self.has_pyomo_model

    @property
    def has_pyomo_model(self) -> bool:
        return self.kind in ("mip", "decomposition")

    @property
    def decomposition(self) -> str | None:
        """One of DECOMPOSITIONS, for a method of that kind."""
        return self.name.partition(":")[0] if self.kind == "decomposition" else None

    def decomposed(self, name: str) -> Self:
        """The method that solves this formulation by blocks. `name` begins with one of DECOMPOSITIONS."""
        if self.kind != "mip":
            raise InputError(f"{name} needs a Pyomo model, and {self.name} is not one")
        summary = f"{self.name}, {DECOMPOSITIONS[name.partition(':')[0]]}"
        return replace(self, name=name, kind="decomposition", summary=summary, decomposes=self.name)

    @property
    def function(self) -> Callable[..., Any]:
        return _resolve(self.target)

    @property
    def default_solver(self) -> str | None:
        """None where it takes no solver."""
        if not self.needs_solver:
            return None
        return self.solver or {"heuristic": None, "algorithm": None, "cp": "cpsat"}.get(self.kind, "highs")

    @property
    def takes_reductions(self) -> bool:
        """A user's search returns a whole plan, which reduced data would not let it make."""
        return self.same_problem and self.kind != "algorithm"

    def reduces(self, asked: bool | None) -> bool:
        """Unless it is asked for, only a strategy reduces its data."""
        return self.kind == "strategy" if asked is None else asked


@dataclass(frozen=True)
class ProblemEntry:
    name: str
    target: "str | type[Problem]"
    summary: str = ""
    methods: dict[str, Method] = field(default_factory=dict)
    parameters: type = Parameters  # of a built-in problem, so that `--help` need not import the problem
    aliases: tuple[str, ...] = ()
    higher_goals: tuple[str, ...] = ()  # the metrics that rank above its objective

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.target, str)

    @property
    def problem_class(self) -> "type[Problem]":
        return _resolve(self.target)

    def add(self, method: Method, *, replace: bool = False) -> None:
        if method.name in self.methods and self.methods[method.name].gives_way:
            del self.methods[method.name]
        if method.name in self.methods and not replace:
            raise InputError(f"{self.name} already has a method {method.name!r}; pass replace=True")
        self.methods[method.name] = method

    def method(self, name: str) -> Method:
        """Where a problem has no `auto`, its first method stands in. "lagrangian:edge" decomposes that formulation."""
        if name == "auto" and name not in self.methods and self.methods:
            return next(iter(self.methods.values()))
        if name not in self.methods:
            decomposition, _, formulation = str(name).partition(":")
            if decomposition in DECOMPOSITIONS and formulation:
                return self._decomposable(formulation).decomposed(name)
            raise unknown_choice(f"{self.name} method", name, self.methods)
        return self.methods[name]

    def _decomposable(self, name: str) -> Method:
        choices = {method.name: method for method in self.methods.values() if method.kind == "mip"}
        if name not in choices:
            raise unknown_choice(f"MIP formulation of {self.name}", name, choices)
        return choices[name]

    def formulation(self, name: str, kinds: tuple[Kind, ...] = ("mip", "cp")) -> Method:
        """A method that is one model of the given kinds. Here `auto` means the first that was registered."""
        choices = [method.name for method in self.methods.values() if method.kind in kinds]
        wanted = " or ".join(map(str.upper, kinds))
        if not choices:
            raise InputError(f"{self.name} has no {wanted} model")
        if name == "auto" and name not in choices:
            return self.methods[choices[0]]
        if own := self.method(name).decomposes:
            raise InputError(
                f"method {name!r} is an algorithm that solves the formulation {own};"
                " give the name of that formulation here"
            )
        if self.method(name).kind not in kinds:
            raise InputError(f"method {name!r} is not a {wanted} model; choose from: {', '.join(choices)}")
        return self.method(name)


def by_name(*methods: Method) -> dict[str, Method]:
    return {method.name: method for method in methods}


def giving_way(*methods: Method) -> list[Method]:
    return [replace(method, gives_way=True) for method in methods]


def by_level(formulation: Method) -> list[Method]:
    return giving_way(*map(formulation.decomposed, DECOMPOSITIONS))


@dataclass(frozen=True)
class Declared:
    """A parameter, as the problems that have it declare it."""

    name: str
    type: Any
    metavar: str | None
    doc: str
    defaults: dict[str, Any]  # by problem

    @classmethod
    def of(cls, one: Field[Any], **defaults: Any) -> "Declared":
        return cls(one.name, one.type, one.metadata["metavar"], one.metadata["doc"], defaults)

    @property
    def choices(self) -> list[str]:
        """Empty unless it takes one of a few values."""
        return self.metavar.split("|") if self.metavar and "|" in self.metavar else []

    def default_text(self) -> str:
        """Such as "0 for colouring; otherwise 15"."""
        problems: dict[str, list[str]] = {}
        for problem, default in self.defaults.items():
            problems.setdefault(f"{default:g}" if isinstance(default, float) else str(default), []).append(problem)
        *others, usual = sorted(problems, key=lambda default: len(problems[default]))
        exceptions = "".join(f"{default} for {' and '.join(problems[default])}; " for default in others)
        return f"{exceptions}otherwise {usual}" if others else usual


class Registry:
    def __init__(self) -> None:
        self.problems: dict[str, ProblemEntry] = {}
        self._aliases: dict[str, str] = {}

    def add(self, entry: ProblemEntry, *, replace: bool = False) -> None:
        if not replace and entry.name in {*self.problems, *self._aliases}:
            raise InputError(f"there is already a problem {entry.name!r}; pass replace=True")
        self.problems[entry.name] = entry
        self._aliases |= dict.fromkeys(entry.aliases, entry.name)

    def problem(self, name: str) -> ProblemEntry:
        """A problem's own name comes before another's alias."""
        if isinstance(name, str) and (
            entry := self.problems.get(name) or self.problems.get(self._aliases.get(name, ""))
        ):
            return entry
        raise unknown_choice("problem", name, self.problems)

    def parameters(self) -> dict[str, Declared]:
        found: dict[str, Declared] = {}
        for entry in self.problems.values():
            for one in declarations(entry.parameters):
                found.setdefault(one.name, Declared.of(one)).defaults[entry.name] = getattr(entry.parameters, one.name)
        return found
