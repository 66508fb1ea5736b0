"""What a knapsack builder is given."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.decimals import MOST_PLACES, decimal_places
from flmodels.core.errors import InputError
from flmodels.core.limits import PRODUCTS
from flmodels.core.plan import Plan
from flmodels.core.plan_variables import Values
from flmodels.problems.knapsack.covers import Cover, broken_covers, listed_covers
from flmodels.problems.knapsack.graph import OFF, UNPLACED, BudgetGraph
from flmodels.problems.knapsack.groups import Group, groups_in
from flmodels.problems.knapsack.patterns import patterns_of
from flmodels.problems.knapsack.rule import HOEFFDING
from flmodels.problems.knapsack.scaling import Moments, Scaled, scaled, tidy_sum
from flmodels.problems.knapsack.tables import FIT

Option = tuple[str, int]  # a flight and a level
NamedCover = tuple[str, int, tuple[str, ...], tuple[str, ...]]  # flight i, level k, a cover C, and its extension E


@dataclass(frozen=True, eq=False)
class KnapsackData:
    """A model maximises the profit of the levels + `settled_profit`."""

    graph: BudgetGraph
    forbidden: frozenset[Group] = frozenset()
    rows_for: Bools | None = None  # the options whose budgets a model is to state; by default all
    # Reductions set these two.
    settled: Mapping[str, int] = field(default_factory=dict)  # flights that need no decision
    settled_profit: float = 0.0

    @cached_property
    def flights(self) -> list[str]:
        return self.graph.names.tolist()

    @cached_property
    def optional(self) -> set[str]:
        """The flights that may go without a level, as all may in P^l."""
        return {flight for flight, level in self.graph.keys if level == OFF}

    @cached_property
    def profit(self) -> dict[Option, float]:
        """b_i^l, for every level that a flight may take."""
        return self._by_option(self.graph.profit)

    @cached_property
    def levels(self) -> dict[str, list[int]]:
        """L_i, the most profitable first."""
        lists: dict[str, list[int]] = {flight: [] for flight in self.flights}
        for flight, level in self.profit:
            lists[flight].append(level)
        return lists

    @cached_property
    def stated(self) -> Scaled:
        """The budgets and payments as rows are to state them."""
        return scaled(self.graph)

    @cached_property
    def budget(self) -> dict[Option, float]:
        """P_i^l."""
        return self._by_option(self.stated.graph.rule.budget)

    @cached_property
    def room(self) -> dict[Option, float]:
        """The budget as the limit of a row, with the tolerance of 1e-9 wherever a charge could fall within that."""
        rule = self.stated.graph.rule
        places = np.zeros(len(rule.budget), np.int64)
        np.maximum.at(places, self.stated.graph.payer, decimal_places(rule.penalty))
        on_grid = places + decimal_places(rule.gamma) <= MOST_PLACES
        grid = 10.0**MOST_PLACES
        limit = np.where(on_grid, np.floor((rule.budget + FIT) * grid) / grid, rule.budget + FIT)
        return self._by_option(np.where(on_grid & (decimal_places(rule.budget) <= MOST_PLACES), rule.budget, limit))

    @cached_property
    def gamma(self) -> dict[str, float]:
        """Γ_i. It is infinite in every problem but `robust`."""
        return dict(zip(self.flights, self.graph.rule.gamma[self.graph.starts[:-1]].tolist(), strict=True))

    @property
    def epsilon(self) -> float:
        return self.graph.rule.epsilon

    @cached_property
    def penalty(self) -> dict[Option, dict[str, float]]:
        """(i, l) -> j -> p̄_ij for each j of S_i^l, the largest first. An option that pays nothing is left out."""
        return self._by_payment(self.stated.graph.rule.penalty)

    @cached_property
    def probability(self) -> dict[Option, dict[str, float]]:
        """q_ij, in the same form."""
        return self._by_payment(self.stated.graph.rule.probability)

    @cached_property
    def binding(self) -> list[Option]:
        """The options that would overspend if all their neighbours joined them."""
        options = self.stated.graph.could_overspend()
        return [self.graph.keys[o] for o in options.tolist() if self.rows_for is None or self.rows_for[o]]

    @cached_property
    def groups(self) -> list[tuple[int, tuple[str, ...]]]:
        """(level, flights) that cannot all take it, as earlier rounds or a huge penalty have shown."""
        return self._named(self.forbidden | self.stated.pairs)

    def overspending(self, options: Iterable[Option]) -> list[tuple[int, tuple[str, ...]]]:
        """Smallest groups among these options that cannot all take their level: some for each that overspends."""
        return self._named(groups_in(self.graph, np.array([self._numbers[option] for option in options], np.int64)))

    @cached_property
    def _numbers(self) -> dict[Option, int]:
        return {option: number for number, option in enumerate(self.graph.keys)}

    def _named(self, groups: Iterable[Group]) -> list[tuple[int, tuple[str, ...]]]:
        options = self.graph.keys
        return [(options[group[0]][1], tuple(options[o][0] for o in group)) for group in sorted(groups)]

    @cached_property
    def neighbours(self) -> dict[Option, list[str]]:
        """(i, l) -> S_i^l, with those whose penalties are too tiny or too huge for `penalty`."""
        rule = self.graph.rule
        others = np.split(self.graph.names[self.graph.flight[rule.other]], rule.first[1:-1])
        return {option: own.tolist() for option, own in zip(self.graph.keys, others, strict=False) if len(own)}

    @cached_property
    def thresholds(self) -> dict[Option, list[float]]:
        """For each binding option: 0, and each penalty θ for which Γ θ fits the budget."""
        thresholds = {
            option: sorted({0.0, *(p for p in self.penalty[option].values() if self._fits(option, p))})
            for option in self.binding
        }
        products = sum(
            int(np.searchsorted(own, list(self.penalty[option].values())).sum()) for option, own in thresholds.items()
        )
        PRODUCTS.require(products, f"the thresholds model has {products:,} products", "use hull or covers")
        return thresholds

    def _fits(self, option: Option, threshold: float) -> bool:
        return self.excess(option, [self.gamma[option[0]] * threshold]) <= 0

    @cached_property
    def patterns(self) -> dict[Option, list[frozenset[str]]]:
        """For each option that could overspend: the largest sets of neighbours with which its budget holds."""
        patterns = {self.graph.keys[option]: members for option, members in patterns_of(self.graph).items()}
        return {
            option: [frozenset(compress(self.neighbours[option], row)) for row in members.tolist()]
            for option, members in patterns.items()
        }

    @cached_property
    def _listed_covers(self) -> tuple[list[Cover], Ints]:
        return listed_covers(self.graph)

    @cached_property
    def covers(self) -> list[NamedCover]:
        """Those of the options that have few."""
        return self._named_covers(self._listed_covers[0])

    @property
    def lists_all_covers(self) -> bool:
        return not len(self._listed_covers[1])

    def broken_covers(self, x: Mapping[Option, float]) -> list[NamedCover]:
        """Covers that are not listed, and whose rows these values break. For whole values, none means that all hold."""
        values = np.array([x.get(option, 0.0) for option in self.graph.keys])
        return self._named_covers(broken_covers(self.graph, self._listed_covers[1].tolist(), values))

    def _named_covers(self, covers: Iterable[Cover]) -> list[NamedCover]:
        keys = self.graph.keys
        return [(*keys[payer], tuple(keys[o][0] for o in C), tuple(keys[o][0] for o in E)) for payer, C, E in covers]

    @cached_property
    def moments(self) -> dict[Option, Moments]:
        """For the options that Hoeffding's bound could save. With ε = 0 or no budget, only the worst case will do."""
        if self.graph.rule.kind != HOEFFDING:
            raise InputError(
                "the hoeffding formulation supports only the estimate 'hoeffding';"
                " for a sampled estimate, use the method cuts"
            )
        hopeful = [o for o in self.binding if self.epsilon and self.budget[o]]
        return {o: Moments.of(self.penalty[o], self.probability[o], self.budget[o], self.epsilon) for o in hopeful}

    def total(self, option: Option) -> float:
        """The sum of all its penalties."""
        return tidy_sum(self.penalty[option].values())

    def worst(self, option: Option) -> list[float]:
        """Its Γ largest penalties. A fractional Γ takes that share of the last one."""
        gamma = self.gamma[option[0]]
        return [p * min(1, gamma - place) for place, p in enumerate(self.penalty[option].values()) if place < gamma]

    def excess(self, option: Option, penalties: Iterable[float]) -> float:
        """By how much these penalties together exceed its budget."""
        return tidy_sum([tidy_sum(penalties), -self.room[option]])

    def values(self, choice: Ints) -> Values:
        """A choice as the values of a model's variables."""
        return {"x": dict.fromkeys(self.plan(choice).levels.items(), 1.0)}

    def read(self, values: Values) -> Ints:
        return self.choice(Plan({flight: level for (flight, level), x in values["x"].items() if x > 0.5}))

    def cut_off(self, choice: Ints) -> "KnapsackData | None":
        """The data with groups that rule this choice out, or None if it shows no new one."""
        forbidden = self.forbidden | groups_in(self.graph, choice)
        return replace(self, forbidden=forbidden) if len(forbidden) > len(self.forbidden) else None

    def plan(self, choice: Ints) -> Plan:
        return Plan(
            {**self.settled, **dict(self.graph.keys[o] for o in choice.tolist() if self.graph.keys[o][1] != OFF)}
        )

    def choice(self, plan: Plan) -> Ints:
        """Where a reduction dropped the plan's level, the flight takes its last one, which is free and no worse."""
        graph = self.graph
        wanted = np.array([plan.levels.get(flight, OFF) for flight in self.flights], dtype=np.int64)
        choice = graph.choice_of(graph.level == wanted[graph.flight])
        return np.where(choice == UNPLACED, graph.starts[1:] - 1, choice)

    def _by_option(self, values: Floats) -> dict[Option, float]:
        pairs = zip(self.graph.keys, values.tolist(), strict=True)
        return {option: value for option, value in pairs if option[1] != OFF}

    def _by_payment(self, values: Floats) -> dict[Option, dict[str, float]]:
        graph = self.stated.graph
        table: dict[Any, dict[str, float]] = defaultdict(dict)
        for payer, other, value in zip(graph.payer.tolist(), graph.rule.other.tolist(), values.tolist(), strict=True):
            table[self.graph.keys[payer]][self.graph.keys[other][0]] = value
        return dict(table)
