"""The four problems. They differ only in what must fit a flight's budget."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flmodels.airspace.detection import detected_pairs
from flmodels.core.decimals import common_step
from flmodels.core.errors import InputError, require_number, unknown_choice
from flmodels.core.instance import Instance
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem, Score, Values
from flmodels.core.wording import count, examples
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.graph import BudgetGraph
from flmodels.problems.knapsack.infeasible import group_within
from flmodels.problems.knapsack.reduce import reduced
from flmodels.problems.knapsack.rule import KINDS
from flmodels.problems.knapsack.score import score_plan
from flmodels.problems.knapsack.search import Search
from flmodels.problems.knapsack.terms import DEFAULT_WINDOW, ChanceTerms, Terms
from flmodels.problems.spread import refuse_tiny_spread

_PENALTIES = ("angle", "unit")


class Knapsack(Problem):
    """Each flight's budget must cover the sum of its penalties."""

    maximise = in_rounds = True

    @dataclass(frozen=True, kw_only=True)
    class Parameters(Problem.Parameters):
        max_shift: int = 1
        level: int | None = None
        window: float = DEFAULT_WINDOW  # minutes
        penalty: str = "angle"

        def __post_init__(self) -> None:
            super().__post_init__()
            if self.level is not None:
                require_number("level", self.level, 1, whole=True)
            require_number("window", self.window, 0)
            if self.penalty not in _PENALTIES:
                raise unknown_choice("penalty", self.penalty, _PENALTIES)

    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        super().__init__(instance, parameters)
        self.terms = self._read_terms()
        if instance.conflicts is not None:
            flown = self.terms.chance is not None and self.terms.chance.estimate == "departures"
            idle = {
                "window": parameters.window != DEFAULT_WINDOW and not flown,
                "penalty": parameters.penalty != "angle",
            }
            self.notes += tuple(f"it lists its conflicts, so {name} has no effect" for name in idle if idle[name])
        if instance.levels is not None and "cost" in instance.levels and "profit" not in instance.levels:
            self.notes += ("levels.csv has a cost but no profit, so the requested level earns 1 and the others 0",)

    def _read_terms(self) -> Terms:
        return Terms.of(self.instance, self.parameters)

    def _with_own(self, terms: Terms, name: str) -> Terms:
        """Each flight's own value of a parameter, where flights.csv gives one."""
        own = self.instance.flights.set_index("flight").reindex(index=terms.flights.index, columns=[name])[name]
        if given := int(own.notna().sum()):
            self.notes += (f"the {name} in flights.csv holds for {count(given, 'flight')}, whatever the parameter",)
        return replace(terms, flights=terms.flights.assign(**{name: own.fillna(float(getattr(self.parameters, name)))}))

    def score(self, plan: Plan) -> Score:
        return score_plan(self.terms, plan)

    @cached_property
    def _graph(self) -> BudgetGraph:
        return BudgetGraph.of(self.terms)

    def data(self) -> KnapsackData:
        graph = self._graph
        spreads = graph.profit[graph.starts[:-1]] - graph.profit[graph.starts[1:] - 1]
        refuse_tiny_spread(self.instance.name, "profits", spreads.max())
        return KnapsackData(graph)

    def read_plan(self, data: KnapsackData, values: Values) -> Plan:
        return Plan({**data.settled, **super().read_plan(data, values).levels})

    def start_values(self, data: KnapsackData, plan: Plan) -> Values:
        return super().start_values(data, data.plan(data.choice(plan)))

    def reduce(self, data: KnapsackData, start: Plan | None) -> KnapsackData:
        return reduced(data)

    def cut_off(self, data: KnapsackData, plan: Plan) -> KnapsackData | None:
        return data.cut_off(data.choice(plan))

    def model_entries(self, data: KnapsackData) -> int:
        return len(data.graph.flight) + len(data.graph.rule.other)

    def first_plan(self, options: Options) -> Plan | None:
        data = reduced(self.data())
        search = Search(data.graph, options.seed)
        search.first(options)
        return data.plan(search.best) if search.passes else None

    def infeasible_flights(self, options: Options) -> list[str]:
        return group_within(Search(reduced(self.data()).graph, options.seed), options)

    def ideal(self) -> float:
        return float(self._graph.profit[self._graph.starts[:-1]].sum())

    def objective_step(self) -> float | None:
        return common_step(self._graph.profit)


class Robust(Knapsack):
    """Each flight's budget must cover its Γ largest penalties."""

    @dataclass(frozen=True, kw_only=True)
    class Parameters(Knapsack.Parameters):
        gamma: float = 2.0

        def __post_init__(self) -> None:
            super().__post_init__()
            require_number("gamma", self.gamma, 0)

    def _read_terms(self) -> Terms:
        return self._with_own(super()._read_terms(), "gamma")


class RobustShare(Knapsack):
    """A budget must cover its penalties, or γ times those of all who could share the level. `protect` names I_c."""

    @dataclass(frozen=True, kw_only=True)
    class Parameters(Knapsack.Parameters):
        share: float = 0.5
        protect: tuple[str, ...] | None = None

        def __post_init__(self) -> None:
            super().__post_init__()
            require_number("share", self.share, 0, 1)
            if self.protect is not None:
                if isinstance(self.protect, str) or not isinstance(self.protect, Iterable):
                    raise InputError(f"protect must be a list of flights, not {self.protect!r}")
                object.__setattr__(self, "protect", tuple(sorted(map(str, self.protect))))

    def _read_terms(self) -> Terms:
        terms, protect = super()._read_terms(), self.parameters.protect
        if protect is None:
            return self._with_own(terms, "share")
        if unknown := sorted(set(protect) - set(self.instance.flights["flight"])):
            raise InputError(f"protect names unknown flights: {examples(unknown)}")
        if self.parameters.share != self.Parameters.share or "share" in self.instance.flights:
            self.notes += ("protect names the flights whose budgets hold, so share has no effect",)
        return replace(terms, flights=terms.flights.assign(share=np.where(terms.flights.index.isin(protect), 1.0, 0.0)))


class Chance(Knapsack):
    """Each flight's budget must cover the random sum of its penalties, with a risk of at most ε."""

    @dataclass(frozen=True, kw_only=True)
    class Parameters(Knapsack.Parameters):
        epsilon: float = 0.05
        estimate: str = "hoeffding"
        samples: int = 10_000
        sample_seed: int = 0

        def __post_init__(self) -> None:
            super().__post_init__()
            require_number("epsilon", self.epsilon, 0, 1)
            if self.estimate not in tuple(KINDS):
                raise unknown_choice("estimate", self.estimate, KINDS)
            require_number("samples", self.samples, 1, 10**7, whole=True)
            require_number("sample_seed", self.sample_seed, 0, whole=True)

    def _read_terms(self) -> Terms:
        given = self.parameters
        self.sampled = given.estimate != "hoeffding"
        if self.sampled and given.epsilon * given.samples < 10:
            self.notes += (f"{count(int(given.samples), 'sample')} cannot show well that a risk is below epsilon",)
        if not self.sampled and (given.samples, given.sample_seed) != (self.Parameters.samples, 0):
            self.notes += ("the estimate hoeffding draws nothing, so samples and sample_seed have no effect",)
        chance = ChanceTerms(given.epsilon, given.estimate, int(given.samples), int(given.sample_seed), given.window)
        terms = Terms.of(self.instance, given, intervals=given.estimate == "departures")
        if given.estimate == "departures" and self.instance.conflicts is not None:
            self._note_unlisted_pairs(terms)
        return replace(terms, chance=chance)

    def _note_unlisted_pairs(self, terms: Terms) -> None:
        window = self.parameters.window
        meeting = detected_pairs(self.instance, window).itertuples(index=False, name=None)
        if unlisted := set(meeting) - set(zip(terms.payments["payer"], terms.payments["other"], strict=True)):
            self.notes += (
                f"departures counts only the pairs in conflicts.csv, which lacks {count(len(unlisted), 'pair')}"
                f" that can meet within the window of {window:g} minutes",
            )
