"""`auto` for a day on which each flight has so few choices that a menu holds them all.

The interaction of every two options is then a table. Annealing on it is far quicker than flying tracks, and the
formulation `options` gives true bounds.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from flmodels.core.arrays import Floats, Ints, group_starts, unfold
from flmodels.core.draws import draw
from flmodels.core.findings import Findings
from flmodels.core.jit import kernel
from flmodels.core.plan import Plan
from flmodels.core.plan_variables import Values, options_taken
from flmodels.core.run import Run
from flmodels.core.stop import Stop
from flmodels.problems.interaction.auto.change_bound import bounds_with_no_interaction
from flmodels.problems.interaction.data import CHANGE, INTERACTION, InteractionData
from flmodels.problems.interaction.domains import EARLIEST, LATEST, LEVELS, LONGEST
from flmodels.problems.interaction.formulations import options
from flmodels.search.cooling import cooling
from flmodels.search.incumbent import Incumbent
from flmodels.search.portfolio import Portfolio
from flmodels.search.subproblem import solve_subproblem

LONGEST_MENU, _MOST_OPTIONS = 16, 30_000
_FIRST_SWEEPS, _MOST_SWEEPS = 500, 50_000
_MOVES_A_BATCH = 200_000
_HOTTEST = 0.3, 1.0, 3.0, 10.0  # in typical interactions; the largest can be far larger
_PRICE_OF_A_PAIR = 4.0  # in a run for low change, and in typical changes


def with_whole_menu(data: InteractionData) -> InteractionData | None:
    """The same day with a menu of every choice, if that is small."""
    limits = data.domains.limits
    sizes = (limits[:, LATEST] - limits[:, EARLIEST] + 1) * limits[:, LEVELS]
    if limits[:, LONGEST].any() or sizes.max() > LONGEST_MENU or sizes.sum() > _MOST_OPTIONS:
        return None
    return InteractionData(replace(data.tables, parameters=replace(data.tables.parameters, menu=int(sizes.max()))))


def solve_on_menu(data: InteractionData, run: Run, start: Plan | None) -> Findings[Plan]:
    search = MenuSearch(data, run.seed)
    if start is not None:
        search.offer(search.read(data.values(start)))
    run.keep(search.plan)
    search.find_first(run)
    portfolio = _Portfolio(data, search, run)
    portfolio.solve()
    least, least_change = portfolio.bounds()
    bounds = {} if search.rank(search.best)[0] else bounds_with_no_interaction(data)
    bounds["change_bound"] = max(least_change, bounds.get("change_bound", 0.0))
    return Findings(search.plan(), stage_bounds={INTERACTION.name: least}, metrics=bounds)


class MenuSearch(Incumbent):
    """A choice holds one option for each flight. Options are numbered flight by flight."""

    def __init__(self, data: InteractionData, seed: int | None) -> None:
        menu, self._data = data.menu, data
        self._flight, place = unfold(menu.sizes)
        self._starts, self._change = group_starts(self._flight, len(menu.sizes)), menu.change[place, self._flight]
        ends = [self._starts[menu.pairs[end]] + menu.pairs[f"option_{end}"].to_numpy(np.int64) for end in "ab"]
        one_way = csr_array((menu.pairs["interaction"].to_numpy(float), tuple(ends)), (len(place),) * 2)
        self._pairs = csr_array(one_way + one_way.T)
        self.least_change = float(np.minimum.reduceat(self._change, self._starts[:-1]).sum())
        super().__init__(self._starts[:-1].copy(), seed, None)

    def rank(self, choice: Ints) -> tuple[float, float]:
        return float(self._own_interaction(choice).sum()), float(self._change[choice].sum())

    def plan(self) -> Plan:
        return self._data.plan_on_menu(self.best - self._starts[:-1])

    def values(self, choice: Ints) -> Values:
        return self._data.values(self._data.plan_on_menu(choice - self._starts[:-1]))

    def read(self, values: Values) -> Ints:
        taken = options_taken(values, "flight", "option")
        return self._starts[:-1] + np.array([taken[name] for name in self._data.options], np.int64)

    def improve(self, sweeps: int, stop: Stop) -> None:
        """One run for little interaction, and one for little change."""
        interaction, changes = self._pairs.data, self._change[self._change > 0]
        if not len(interaction) or not len(changes):
            return
        weights, costs = interaction / np.median(interaction), self._change / np.median(changes)
        hottest = float(self._new_generator().choice(_HOTTEST))
        self._cool(weights, 1e-4 * costs, (hottest, 0.01), sweeps, stop.share(0.5))
        self._cool(_PRICE_OF_A_PAIR * (0.5 + weights), costs, (hottest, 0.05), sweeps, stop)

    def _cool(self, weights: Floats, costs: Floats, heats: tuple[float, float], sweeps: int, stop: Stop) -> None:
        choice, pairs = self.best.copy(), self._pairs
        graph = self._starts, pairs.indptr.astype(np.int64), pairs.indices.astype(np.int64)

        def mover(weights: Floats, costs: Floats) -> partial[None]:
            load = costs + csr_array((weights, pairs.indices, pairs.indptr), pairs.shape) @ self._taken(choice)
            return partial(_sweep, graph, weights, load, choice, self._new_state())

        move = mover(weights, costs)
        batch = 1 + min(_MOVES_A_BATCH // len(choice), sweeps // 50)
        for done, count in cooling(sweeps, batch, stop, rehearse=partial(move, 0, 1.0)):
            move(count, heats[0] * (heats[1] / heats[0]) ** done)
        # At the end, no change is worth any interaction.
        mover(pairs.data, 1e-9 * self._change)(30, 0.0)
        self.offer(choice)

    def _search_briefly(self, run: Run) -> None:
        self.improve(_FIRST_SWEEPS, run.stop)

    def _merged(self, choice: Ints) -> Ints:
        """The differences of two choices fall into groups that do not interact. Take the better of each."""
        best, differ = self.best, np.flatnonzero(choice != self.best)
        both = np.concatenate([best[differ], choice[differ]])
        owner = csr_array(
            (np.ones(len(both)), (np.tile(np.arange(len(differ)), 2), both)), (len(differ), len(self._flight))
        )
        groups, group = connected_components(owner @ self._pairs @ owner.T, directed=False)
        others = self._taken(best) * self._taken(choice)

        def by_group(own: Ints) -> tuple[np.ndarray, np.ndarray]:
            # A pair within a group is met from both of its ends.
            interaction = self._pairs[own[differ]] @ ((self._taken(own) + others) / 2)
            return np.bincount(group, interaction, groups), np.bincount(group, self._change[own[differ]], groups)

        (old, old_change), (new, new_change) = by_group(best), by_group(choice)
        takes_new = differ[
            np.where(np.isclose(new, old, rtol=1e-12, atol=0), new_change <= old_change, new < old)[group]
        ]
        merged = best.copy()
        merged[takes_new] = choice[takes_new]
        return merged

    def _own_interaction(self, choice: Ints) -> Floats:
        return self._pairs[choice] @ self._taken(choice) / 2

    def _taken(self, choice: Ints) -> Floats:
        return np.bincount(choice, minlength=len(self._flight)).astype(float)


class _Portfolio(Portfolio):
    def __init__(self, data: InteractionData, search: MenuSearch, run: Run) -> None:
        super().__init__(run)
        self._data, self._search, self._sweeps = data, search, _FIRST_SWEEPS
        self._least, self._proven_change = data.unavoidable, (-np.inf, 0.0)  # the second holds up to some Φ

    def bounds(self) -> tuple[float, float]:
        """On Φ, and on the change of the plans with no more Φ than the best."""
        (interaction, change), (up_to, least_change) = self._search.rank(self._search.best), self._proven_change
        least_change = max(self._search.least_change, least_change if interaction <= up_to * (1 + 1e-9) else 0.0)
        return self._least, change if CHANGE.is_proven(change, least_change) else least_change

    def keep_searching(self, stop: Stop) -> None:
        while not stop() and not self.is_done():
            self._sweeps = min(_MOST_SWEEPS, 2 * self._sweeps)
            self._search.improve(self._sweeps, stop)

    def use_solver(self, *, alone: bool) -> None:
        self.keep_searching(self.stop.share(0.2 if alone else 0.05).within(10.0 if alone else 0.2))
        if self.is_done():
            return
        search, run = self._search, self.run.aside().using(solver="highs", threads=1)
        solved = solve_subproblem(
            lambda _: options.build(self._data), search, search.best, run, stages=(INTERACTION, CHANGE)
        )
        if solved.plan is not None:
            search.offer(solved.plan)
            self._least = max(self._least, solved.stage_bounds.get(INTERACTION.name, 0.0))
            self._proven_change = search.rank(solved.plan)[0], solved.stage_bounds.get(CHANGE.name, 0.0)

    def review(self) -> bool:
        (interaction, change), (least, least_change) = self._search.rank(self._search.best), self.bounds()
        self.run.history.reached(interaction, least)
        self.run.progress(f"interaction {interaction:,.6g}, change {change:,.0f}")
        return INTERACTION.is_proven(interaction, least) and change == least_change


@kernel
def _sweep(
    graph: tuple[Ints, Ints, Ints],
    weights: Floats,
    load: Floats,
    choice: Ints,
    state: np.ndarray,
    sweeps: int,
    temperature: float,
) -> None:
    """`load` is each option's cost, with the weights of its pairs with the chosen options."""
    starts, first, others = graph
    for _ in range(sweeps):
        for flight in range(len(choice)):
            old, new = choice[flight], starts[flight] + int(draw(state) * (starts[flight + 1] - starts[flight]))
            if load[new] - load[old] < -temperature * np.log(1 - draw(state)) and new != old:
                choice[flight] = new
                for entry in range(first[old], first[old + 1]):
                    load[others[entry]] -= weights[entry]
                for entry in range(first[new], first[new + 1]):
                    load[others[entry]] += weights[entry]
