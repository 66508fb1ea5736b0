"""What the methods of `interaction` are given."""

from functools import cached_property

import numpy as np

from flmodels.airspace.fourd.alternatives import VIA
from flmodels.airspace.fourd.choices import choices_of, plan_of
from flmodels.airspace.fourd.whole_day import Laid
from flmodels.core.arrays import Floats, Ints
from flmodels.core.errors import InputError
from flmodels.core.plan import Plan
from flmodels.core.plan_variables import Values, options_taken
from flmodels.core.status import Stage
from flmodels.core.wording import count, examples
from flmodels.problems.interaction.domains import MOVABLE, domains_of, least_changed
from flmodels.problems.interaction.menu import Menu
from flmodels.problems.interaction.tables import Tables

INTERACTION = Stage("interaction", is_objective=True, however_small=True)
CHANGE = Stage("change", breaks_ties=True)
CHANGE_WEIGHT = 1e-5  # where one objective must stand for both goals

Option = tuple[str, int]
Pair = tuple[str, int, str, int]


class InteractionData:
    """`options`, `change` and `interaction` are the menu, which is drawn when a builder first asks for it."""

    def __init__(self, tables: Tables) -> None:
        self.tables, self.domains = tables, domains_of(tables)
        self._names: list[str] = tables.flights["flight"].tolist()

    @cached_property
    def menu(self) -> Menu:
        return Menu.of(self.tables, self.domains)

    @cached_property
    def options(self) -> dict[str, range]:
        """Each flight's options by number. 0 is as requested."""
        return {name: range(size) for name, size in zip(self._names, self.menu.sizes.tolist(), strict=True)}

    @cached_property
    def change(self) -> dict[Option, float]:
        by_flight = zip(self.options.items(), self.menu.change.T.tolist(), strict=True)
        return {(name, option): own[option] for (name, options), own in by_flight for option in options}

    @cached_property
    def interaction(self) -> dict[Pair, float]:
        """What two options add to Φ, where that is above 0. Each pair of flights comes in one order."""
        columns = (self.menu.pairs[name].tolist() for name in ("a", "option_a", "b", "option_b", "interaction"))
        return {(self._names[a], o, self._names[b], p): value for a, o, b, p, value in zip(*columns, strict=True)}

    @cached_property
    def unavoidable(self) -> float:
        """The interaction between flights that have no choice: a bound for every plan."""
        stuck, pairs = self.domains.limits[:, MOVABLE] == 0, self.tables.as_requested
        if self.domains.lifts[stuck, 0].any():
            pairs = Laid.of(self.tables.nominal, least_changed(self.domains), self.tables.rule).pairs()
        return float(pairs["interaction"][stuck[pairs["a"]] & stuck[pairs["b"]]].sum())

    def choices(self, plan: Plan | None) -> Floats:
        """Of a plan that passes its check, with waypoint m in box m."""
        choices = least_changed(self.domains)
        if plan is not None:
            given = choices_of(plan, self.tables.flights)
            choices[:, :VIA] = given[:, :VIA]
            for column in range(VIA, given.shape[1], 2):
                flights = np.flatnonzero(given[:, column])
                box = np.rint(given[flights, column] * (self.domains.waypoints + 1)).astype(np.int64) - 1
                choices[flights, VIA + 2 * box] = given[flights, column]
                choices[flights, VIA + 2 * box + 1] = given[flights, column + 1]
        return choices

    def plan(self, choices: Floats) -> Plan:
        return plan_of(choices, self.tables.flights)

    def plan_on_menu(self, taken: Ints) -> Plan:
        return self.plan(self.menu.choices[taken, np.arange(len(taken))])

    def read(self, values: Values) -> Plan:
        taken = options_taken(values, "flight", "option")
        if missing := [name for name in self._names if name not in taken]:
            raise InputError(f"the solution gives no option to {count(len(missing), 'flight')}: {examples(missing)}")
        return self.plan_on_menu(np.array([taken[name] for name in self._names]))

    def values(self, plan: Plan) -> Values:
        same = (self.menu.choices == self.choices(plan)).all(axis=2)
        if len(off := self.tables.flights["flight"][~same.any(axis=0)]):
            raise InputError(
                "a warm start must use only the options on the model's menu, but this plan has"
                f" {count(len(off), 'flight')} outside the menu ({examples(off)});"
                " give the warm start auto, or the same menu and menu_seed"
            )
        taken = dict(zip(self._names, same.argmax(axis=0).tolist(), strict=True))
        both = [(f, o, g, p) for f, o, g, p in self.interaction if taken[f] == o and taken[g] == p]
        return {"x": dict.fromkeys(taken.items(), 1.0), "y": dict.fromkeys(both, 1.0)}
