"""From a design to its runs."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from itertools import product
from typing import Any

from flmodels.core.errors import InputError, require_number, unknown_choice
from flmodels.core.instance import Instance
from flmodels.core.registry import Method, ProblemEntry
from flmodels.core.settings import Settings
from flmodels.core.tuning import TUNING, Tuning
from flmodels.core.wording import warn
from flmodels.dispatch.options import checked_tuning, options_of, warn_of_unused
from flmodels.dispatch.profiles import profiles
from flmodels.formats.library import entry_of, parameters_for
from flmodels.run.request import take_ours
from flmodels.study.comparison.design import OPTION, Design
from flmodels.study.comparison.fingerprints import code_digest, digest, instance_digest, plain
from flmodels.study.comparison.records import RunSpec

_SWITCHES = ("reduce", "warm_start")


@dataclass(frozen=True)
class _Variant:
    given: dict[str, Any]
    complete: dict[str, Any]
    reduce: bool | None
    warm_start: bool
    tuning: Tuning
    varied: Tuning  # the part of it that differs between the variants

    def tuning_for(self, solver: str | None) -> tuple[dict[str, Any], str]:
        """The keywords of the `Tuning` of a run on this solver, and the words that tell it from the other variants."""
        if solver is None:
            return {}, ""
        own = replace(self.tuning, solver_options=options_of(solver, self.tuning.solver_options))
        if profiles()[solver].is_present():
            own = checked_tuning(own, solver)
        words = [f"no {name}" for name in ("presolve", "cuts") if not getattr(self.varied, name)]
        words += [f"node limit {self.varied.node_limit}"] * bool(self.varied.node_limit)
        words += [f"{name}={value}" for name, value in options_of(solver, self.varied.solver_options).items()]
        return own.given(), ", ".join(words)


class Grid:
    """Making one checks the design, so that a mistake shows before anything is loaded."""

    def __init__(self, design: Design, entry: ProblemEntry) -> None:
        self._design, self._entry = design, entry
        for name in (*(design.methods or ()), *(design.solvers or ())):
            if not isinstance(name, str):
                raise InputError(f"methods and solvers are given by name, not as {name!r}")
        for solver in design.solvers or ():
            if solver not in profiles():
                raise unknown_choice("solver", solver, profiles())
        if design.memory_limit is not None:
            require_number("memory_limit", design.memory_limit, 1)
        _require_switch("lp_bound", design.lp_bound)
        formulations = [method for method in entry.methods.values() if method.is_formulation]
        self.methods = [entry.method(name) for name in design.methods or ()] or formulations or [entry.method("auto")]
        self._variants = [
            self._variant(dict(zip(design.vary, values, strict=True))) for values in product(*design.vary.values())
        ]
        self._check_tuning()

    def _check_tuning(self) -> None:
        solvers = dict.fromkeys(solver for method in self.methods for solver in self._solvers(method))
        warn_of_unused(
            {name: None for variant in self._variants for name in variant.tuning.solver_options or ()}, solvers
        )
        lacking: dict[tuple[str, str], None] = {}
        for variant, solver in product(self._variants, filter(None, solvers)):
            try:
                variant.tuning_for(solver)
            except InputError as error:
                advice = "; to give an option to one solver alone, write SOLVER:NAME" * (len(solvers) > 1)
                raise InputError(f"{error}{advice}") from None
            lacking |= {
                (solver, name): None for name in profiles()[solver].not_applied(Settings(tuning=variant.tuning))
            }
        for solver, name in lacking:
            warn(f"{solver} has no option for {name}, so that setting has no effect on it")

    def _variant(self, varied: dict[str, Any]) -> _Variant:
        design, problem = self._design, self._entry.problem_class
        reduce, warm_start = (varied.pop(name, getattr(design, name)) for name in _SWITCHES)
        warm_start = {"auto": True, "none": False}.get(str(warm_start), warm_start)
        _require_switch("reduce", reduce or False)
        _require_switch("warm_start", warm_start)
        given = dict(design.parameters)
        options = {name.removeprefix(OPTION): varied.pop(name) for name in list(varied) if name.startswith(OPTION)}
        own = take_ours(varied, TUNING, problem)
        if own.get("node_limit") == "none":
            own["node_limit"] = None
        own["solver_options"] = {**(Tuning(**own).solver_options or {}), **options}
        fixed = {name: getattr(design, name) for name in TUNING} | take_ours(given, TUNING, problem)
        every_option = design.solver_options | {**(Tuning(**fixed).solver_options or {}), **own["solver_options"]}
        tuning = replace(Tuning(**fixed | own), solver_options=every_option)
        given |= varied
        try:
            parsed = problem.parse_parameters(given)
        except InputError as error:
            listed = any(isinstance(value, list | tuple) for value in design.parameters.values())
            advice = "; to try several values, give them under vary" * listed
            if varied.keys() - {parameter.name for parameter in fields(problem.Parameters)}:
                advice = f"; to vary a solver's option, write {OPTION}NAME"
            raise InputError(f"{self._entry.name}: {error}{advice}") from None
        reduce = None if reduce is None else bool(reduce)
        return _Variant(given, plain(asdict(parsed)), reduce, bool(warm_start), tuning, Tuning(**own))

    def runs(
        self, instances: Mapping[str, Instance], sources: Mapping[str, Any]
    ) -> list[tuple[RunSpec, dict[str, Any]]]:
        """Each with its parameters as they were given. What is asked for twice runs once."""
        design, entry = self._design, self._entry
        defaults = plain({parameter.name: parameter.default for parameter in fields(entry.problem_class.Parameters)})
        code = {
            method.name: [
                code_digest(target) for target in (entry.target, method.target) if not isinstance(target, str)
            ]
            for method in self.methods
        }
        runs = {}
        for name, instance in instances.items():
            content, source = instance_digest(instance), sources[name]
            listed, brought = entry_of(source), parameters_for(source, entry)
            variants = [self._over(brought, variant) for variant in self._variants]
            for variant, seed, method in product(variants, design.seeds, self.methods):
                for solver in self._solvers(method):
                    asked = {
                        **{"instance": name, "instance_digest": content, "problem": entry.name},
                        **{"method": method.name, "solver": solver, "seed": seed, "same_problem": method.same_problem},
                        "reduce": method.reduces(variant.reduce),
                        "warm_start": variant.warm_start,
                        **{limit: getattr(design, limit) for limit in ("time_limit", "memory_limit", "threads", "gap")},
                    }
                    tuning, tuned = variant.tuning_for(solver)
                    asked |= {"tuning": tuning} if tuning else {}
                    asked |= {"library": listed.name} if listed else {}
                    # Defaults stay out of the key, so that a parameter added by a later version changes none.
                    own = {key: value for key, value in variant.complete.items() if value != defaults[key]}
                    key = digest([asked, own, code[method.name]])
                    runs[key] = (
                        RunSpec(key=key, parameters=variant.complete, tuned=tuned, **plain(asked)),
                        variant.given,
                    )
        return list(runs.values())

    def _over(self, brought: Mapping[str, Any], variant: _Variant) -> _Variant:
        """The study's parameters come before those that an entry of the library brings."""
        if not brought:
            return variant
        given = {**brought, **variant.given}
        return replace(variant, given=given, complete=plain(asdict(self._entry.problem_class.parse_parameters(given))))

    def _solvers(self, method: Method) -> list[str | None]:
        if method.default_solver is None:
            return [None]
        return [*(self._design.solvers or [method.default_solver])]


def _require_switch(name: str, value: Any) -> None:
    if value not in (True, False):
        raise InputError(f"{name} must be true or false, not {value!r}")
