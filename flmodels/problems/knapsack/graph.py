"""A knapsack problem as arrays: an option is a flight on a level, and a payment leads from one option to another."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from flmodels.airspace.sampling import flight_keys
from flmodels.core.arrays import Bools, Floats, Ints, group_starts, unfold
from flmodels.problems.knapsack.rule import DRAWS, KINDS, LARGEST, Rule, overspending
from flmodels.problems.knapsack.tables import Tables, most_that_fits
from flmodels.problems.option_lists import OptionLists

OFF = 0  # the level of an option that leaves its flight out of the plan
UNPLACED = -1  # in a choice

_MEMO_SIZE = 2**18


@dataclass(frozen=True, eq=False)
class BudgetGraph(OptionLists):
    """Options are ordered by flight, the most profitable first. A *choice* holds one option for each flight."""

    requested: Ints
    profit: Floats
    rule: Rule

    @classmethod
    def of(cls, tables: Tables) -> "BudgetGraph":
        names, options, chance = tables.flights.index, tables.lists, tables.chance
        if tables.only_level is not None:
            options = pd.concat([options, pd.DataFrame({"flight": names, "level": OFF, "profit": 0.0, "budget": 0.0})])
        flight, level = names.get_indexer(options["flight"]).astype(np.int64), options["level"].to_numpy(np.int64)
        requested = tables.flights["rfl"].to_numpy(np.int64)
        order = np.lexsort((level, np.abs(level - requested[flight]), -options["profit"].to_numpy(float), flight))
        flight, level, options = flight[order], level[order], options.iloc[order]

        payer, other, row = _between_options(names, flight, level, tables.payments)
        penalty, probability = (tables.payments[column].to_numpy(float)[row] for column in ("penalty", "probability"))
        budget = options["budget"].to_numpy(float)
        order = np.lexsort((other, -probability, -penalty, payer))
        # Section IV-A: under the γ model a flight either faces the worst case, or nothing.
        share = tables.flights["share"].to_numpy()[flight]
        possible = np.bincount(payer[order], penalty[order], len(flight))
        exempt = (share < 1) & (share * possible <= most_that_fits(budget))
        order = order[(penalty[order] > 0) & ~exempt[payer[order]]]

        intervals = tables.payments.get("intervals_s", [()] * len(tables.payments))
        ends = np.cumsum([0, *map(len, intervals)])
        rule = Rule(
            kind=KINDS[chance.estimate] if chance else LARGEST,
            epsilon=float(chance.epsilon) if chance else 0.0,
            first=group_starts(payer[order], len(flight)),
            budget=budget.copy(),
            gamma=tables.flights["gamma"].to_numpy(float)[flight],
            key=flight_keys(names, chance.seed if chance else 0)[flight],
            other=other[order],
            penalty=penalty[order],
            probability=probability[order],
            spans=np.column_stack([ends[row[order]], ends[row[order] + 1]]).astype(np.int64),
            intervals=np.array([span for spans in intervals for span in spans], float).reshape(-1, 2),
            samples=chance.samples if chance else 0,
            window_s=60.0 * chance.window_min if chance else 0.0,
            memo=np.zeros(1, np.uint64),
        )
        return cls(
            names.to_numpy(object), flight, level, requested, options["profit"].to_numpy(float).copy(), _new(rule)
        )

    @cached_property
    def payer(self) -> Ints:
        """The option that makes each payment."""
        return unfold(np.diff(self.rule.first))[0]

    @cached_property
    def payers(self) -> tuple[Ints, Ints]:
        """`others[starts[o]:starts[o + 1]]` pay for option o. Returns starts and others."""
        order = np.argsort(self.rule.other, kind="stable")
        return group_starts(self.rule.other[order], len(self.flight)), self.payer[order]

    def choice_of(self, taken: Bools) -> Ints:
        choice = np.full(len(self.names), UNPLACED)
        choice[self.flight[taken]] = np.flatnonzero(taken)
        return choice

    def overspent(self, present: Bools) -> Ints:
        """Those of these options that overspend, if all of them are taken."""
        options = np.flatnonzero(present)
        return options[overspending(self.rule, options, present)]

    def could_overspend(self) -> Ints:
        """The options that overspend among all their neighbours; or at worst, where it would take samples to tell."""
        rule = self.rule._replace(kind=LARGEST) if self.rule.kind >= DRAWS else self.rule
        return replace(self, rule=rule).overspent(np.ones(len(self.flight), bool))

    @cached_property
    def links(self) -> Ints:
        """The two options of each payment, as two rows."""
        return np.array([self.payer, self.rule.other])

    def part(self, keep: Bools, payments: Bools | None = None) -> "BudgetGraph":
        """The graph of some options, and of the flights that have any of them. It may drop further payments."""
        rule, number = self.rule, np.cumsum(keep) - 1
        stay = keep[self.payer] & keep[rule.other] & (True if payments is None else payments)
        flights, flight = np.unique(self.flight[keep], return_inverse=True)
        smaller = rule._replace(
            first=group_starts(number[self.payer[stay]], len(flight)),
            other=number[rule.other[stay]],
            **{name: getattr(rule, name)[keep] for name in ("budget", "gamma", "key")},
            **{name: getattr(rule, name)[stay] for name in ("penalty", "probability", "spans")},
        )
        return BudgetGraph(
            self.names[flights], flight, self.level[keep], self.requested[flights], self.profit[keep], _new(smaller)
        )

    def optional(self, who: Bools) -> "BudgetGraph":
        """The graph in which these flights may also go without a level. None of their profits may be negative."""
        rule, ends = self.rule, self.starts[1:][who]
        number = np.arange(len(self.flight)) + np.searchsorted(ends, np.arange(len(self.flight)), "right")
        wider = rule._replace(
            first=np.insert(rule.first, ends, rule.first[ends]),
            other=number[rule.other],
            budget=np.insert(rule.budget, ends, 0),
            gamma=np.insert(rule.gamma, ends, 0),
            key=np.insert(rule.key, ends, 0),
        )
        flight = np.insert(self.flight, ends, np.flatnonzero(who))
        level, profit = np.insert(self.level, ends, OFF), np.insert(self.profit, ends, 0.0)
        return BudgetGraph(self.names, flight, level, self.requested, profit, _new(wider))

    def with_budgets(self, budget: Floats) -> "BudgetGraph":
        return replace(self, rule=_new(self.rule._replace(budget=budget)))


def _new(rule: Rule) -> Rule:
    """A changed rule must not share a memo with the old one."""
    size = min(_MEMO_SIZE, 1 + 64 * len(rule.other)) if rule.kind >= DRAWS else 1
    return rule._replace(memo=np.zeros(size, np.uint64))


def _between_options(names: pd.Index, flight: Ints, level: Ints, payments: pd.DataFrame) -> tuple[Ints, Ints, Ints]:
    """Each payment on each level that its two flights share: the two options, and its row of the table."""
    a, b = names.get_indexer(payments["payer"]), names.get_indexer(payments["other"])
    only_on = payments["level"].to_numpy(float)
    # Rows for one level come first, so that they win.
    rows = np.flatnonzero((a >= 0) & (b >= 0))
    rows = rows[np.argsort(np.isnan(only_on[rows]), kind="stable")]
    options = OptionLists(names.to_numpy(object), flight, level)
    options.require_room(a[rows], b[rows], only_on[rows])
    payer, other, pair = options.on_shared_levels(a[rows], b[rows], only_on[rows])
    holds = level[payer] != OFF
    payer, other, row = payer[holds], other[holds], rows[pair[holds]]
    _, first = np.unique(payer * len(flight) + other, return_index=True)
    return payer[first], other[first], row[first]
