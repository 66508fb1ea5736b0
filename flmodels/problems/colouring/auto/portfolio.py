"""The best that we have for colouring. Spare cores anneal, while this one raises the bound and solves parts exactly."""

import math
from dataclasses import replace

import numpy as np

from flmodels.core import clock
from flmodels.core.arrays import Bools
from flmodels.core.decimals import common_step
from flmodels.core.findings import Findings
from flmodels.core.plan import Plan
from flmodels.core.run import Run
from flmodels.core.status import meets
from flmodels.core.stop import Stop
from flmodels.problems.colouring.auto.cut_bound import CutBound
from flmodels.problems.colouring.auto.growing_lists import GrowingLists
from flmodels.problems.colouring.auto.neighbourhoods import Neighbourhoods
from flmodels.problems.colouring.auto.search import MOST_SWEEPS, ColouringSearch
from flmodels.problems.colouring.auto.subproblem import solve_part
from flmodels.problems.colouring.auto.tabu import Tabu
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.formulations import clique
from flmodels.problems.colouring.reduce import clear_of_fixed_flights
from flmodels.search.portfolio import Portfolio
from flmodels.search.subproblem import solve_subproblem

# In clashes: a tiny graph goes straight to the solver, and on a small one a proof is always worth trying.
TINY, _SMALL, _LARGEST_WHOLE_MODEL = 2_000, 20_000, 100_000
LARGEST_FOR_TWO = 30_000  # clashes, up to which CP-SAT solves the whole model too
_NEAR = 0.03  # a gap at which a proof is worth trying on any graph
# Shares of the time that is left.
_FOR_COST_BOUND, _FOR_CONFLICT_BOUND, _FOR_A_ROUND, _FOR_A_LONG_RUN = 0.35, 0.2, 0.15, 0.5
_FOR_TABU, _FOR_PATIENT_TABU, _FOR_FORMULATION = 0.4, 0.9, 0.4
_AT_ONCE_S, _FIRST_TURN_S, _LONGEST_TURN_S = 2.0, 0.2, 2.0
_LONG_SWEEPS = 20_000
_MOST_SEARCH = 8.0  # the time for reheating, over that for neighbourhoods


def solve(data: ColouringData, run: Run, start: Plan | None) -> Findings[Plan]:
    if not data.flights:
        return Findings(data.whole_plan({}), data.settled_cost)
    portfolio = _Portfolio(data, run, start)
    search = portfolio.search
    run.keep(lambda: data.plan(search.best) if search.passes else None)
    if run.settings.moves is not None:
        search.find_first(run)
        portfolio.solve_repeatably()
    elif not portfolio.solve_at_once():
        if not portfolio.begins_with_tabu:
            search.find_first(run)
        portfolio.solve()
    return portfolio.outcome()


class _Portfolio(Portfolio):
    def __init__(self, data: ColouringData, run: Run, start: Plan | None) -> None:
        super().__init__(run)
        self._data = data
        # The gap is for the whole plan; a part that stopped short could not be built on.
        self._exact = self.run.for_subproblems(lambda _: self.review(), gap=0.0)
        self.search = ColouringSearch(data, run.seed, None if start is None else data.choice(start))
        self._step = common_step(data.graph.cost)
        self._clashes = data.graph.clashes.shape[1]
        self._of_cost = CutBound(data, run.seed)
        self._of_conflicts: CutBound | None = None
        self._model_bounds = [data.graph.cheapest]  # on weight × conflicts + cost, without the settled flights
        self._tabu = None if data.shares else Tabu(data, self.search, run.seed)
        self._lists = GrowingLists(data)
        self._neighbourhoods = Neighbourhoods(data, run.seed)
        self._search_to_exact = 1.0
        self._infeasible = False

    @property
    def _model_bound(self) -> float:
        return max(self._model_bounds)

    @property
    def begins_with_tabu(self) -> bool:
        """On long lists, tabu search may need all the time that there is. Another core then finds the first plan."""
        return self._tabu is not None and self._tabu.is_patient and self.run.settings.thread_count() > 1

    def solve_at_once(self) -> bool:
        """A few flights need no search, whose loops may have yet to be compiled. Returns whether that settled it."""
        if self._clashes > TINY // 10:
            return False
        self._solve_whole(self._exact.for_share(0.25).for_seconds(_AT_ONCE_S))
        return self.review()

    def keep_searching(self, stop: Stop) -> None:
        self.search.rounds(stop)

    def second_solver(self) -> str | None:
        is_small = self._clashes <= LARGEST_FOR_TWO or self._with_no_conflict() is not None
        return "cpsat" if self.run.settings.solver == "highs" and is_small else None

    def solve_formulation(self, run: Run) -> None:
        is_small, graph = self._clashes <= LARGEST_FOR_TWO, self._data.graph
        if (allowed := self._with_no_conflict()) is not None:
            # With no costs and no LP, CP-SAT is far quicker to find any plan with no conflict.
            part = ColouringData(replace(graph, cost=0 * graph.cost).part(allowed), 1.0, conflict_free=True)
            solved = solve_subproblem(clique.build, part, None, run.for_share(0.2 if is_small else 1), by_cores=True)
            if solved.plan is not None:
                self.search.offer(np.flatnonzero(allowed)[solved.plan])
        if is_small:
            self._solve_whole(run)

    def _with_no_conflict(self) -> Bools | None:
        """The options that a plan with no conflict can have, if one is still sought and they make a small model."""
        graph = self._data.graph
        conflicts, _, fewest, _ = self._figures()
        if self._data.shares or fewest or not conflicts or (allowed := clear_of_fixed_flights(graph)) is None:
            return None
        return allowed if np.count_nonzero(allowed[graph.clashes].all(axis=0)) <= LARGEST_FOR_TWO else None

    def _solve_whole(self, run: Run) -> bool:
        """Returns whether the solver finished."""
        found, bound, solved = solve_part(replace(self._data, settled_cost=0.0), self.search.best, run)
        self._model_bounds.append(bound)
        self._infeasible |= solved.infeasible and not self.search.passes
        self.search.offer(found)
        return solved.finished

    def use_solver(self, *, alone: bool) -> None:
        stop, search = self.stop, self.search
        self._try_tabu(stop.share(_FOR_PATIENT_TABU if self.begins_with_tabu else _FOR_TABU))
        if alone:
            self.try_formulation(_FOR_FORMULATION)
        if self._clashes > TINY:
            self._raise_cost_bound(stop.share(_FOR_COST_BOUND))
            if not self.is_done():
                # Where the relaxation is nearly whole, it is better than any run so far.
                search.offer(self._of_cost.rounded())
                search.reheat(stop, self._of_cost.rounded())
            if not self.is_done() and not self._is_provable():
                search.afresh(MOST_SWEEPS, stop.share(_FOR_A_LONG_RUN))
            self._raise_conflict_bound(stop.share(_FOR_CONFLICT_BOUND))
        proof_tried, gaining = False, self._clashes > _SMALL
        while not self.is_done():
            if not proof_tried and not gaining and self._is_provable():
                proof_tried = True
                self._prove(alone=alone)
                continue
            before = self._figures()
            began = clock.now()
            self._improve()
            self._try_tabu(stop.share(_FOR_TABU), (clock.now() - began) / 10)
            gaining = self._figures() != before
            # The bound on cost rises as the conflicts that it must allow for fall.
            if self._clashes > TINY and self._of_cost.is_for != self._figures()[0]:
                self._raise_cost_bound(stop.share(_FOR_A_ROUND / 3))

    def solve_repeatably(self) -> None:
        """One thread anneals for the given moves. Nothing that depends on the clock then touches the plan."""
        self.search.rounds(self.stop.unhurried(), self.run.settings.moves)
        if self.stop():
            self.run.warn_of_time(
                "the time limit was reached before all moves were made, so the plan is not reproducible"
            )
        self._raise_conflict_bound(self.stop.share(0.5))
        self._raise_cost_bound(self.stop)

    def outcome(self) -> Findings[Plan]:
        data, (_, _, fewest, least_cost) = self._data, self._figures()
        if not self.search.passes:
            return Findings(None, infeasible=self._infeasible)
        # A plan with more conflicts than ours is worse than ours, whatever it costs.
        bound = max(self._model_bound + data.settled_cost, data.conflict_weight * fewest + least_cost)
        return Findings(data.plan(self.search.best), bound, objective_bound=least_cost)

    def _improve(self) -> None:
        """Solve a neighbourhood, and reheat. Whichever has been gaining gets more of the time."""
        search, graph, began = self.search, self._data.graph, clock.now()
        if search.passes:
            best = search.best
            search.offer(solved := self._neighbourhoods.improved(best, self._exact))
            gained = graph.figures(solved) < graph.figures(best)
            ratio = self._search_to_exact * (0.5 if gained else 2)
            self._search_to_exact = min(_MOST_SEARCH, max(1 / _MOST_SEARCH, ratio))
        enough = self.stop.within(self._search_to_exact * (clock.now() - began))
        search.reheat(self.stop)
        while not enough() and not self.is_done():
            search.reheat(self.stop)

    def _try_tabu(self, stop: Stop, seconds: float = _FIRST_TURN_S) -> None:
        """Ever longer turns, while conflicts may be left that need not be, and it does well."""
        while self._tabu and not stop() and not self.is_done() and (figures := self._figures())[0] > figures[2]:
            if not self._tabu.take_turn(stop.within(seconds)):
                return
            seconds = min(2 * seconds, _LONGEST_TURN_S)

    def _raise_cost_bound(self, stop: Stop) -> None:
        while not stop() and not self.is_done():
            conflicts = self._figures()[0] if self.search.passes else len(self.search.best)
            if self._of_cost.has_stalled and self._of_cost.is_for == conflicts:
                return
            self._of_cost.step(conflicts, stop)

    def _raise_conflict_bound(self, stop: Stop) -> None:
        while not stop() and not self.is_done() and (figures := self._figures())[0] > figures[2]:
            bound = self._of_conflicts = self._of_conflicts or CutBound(self._data, self.run.seed, of_conflicts=True)
            if bound.has_stalled:
                return
            bound.step(0, stop)

    def _is_provable(self) -> bool:
        if self._data.shares:
            return self._clashes <= _LARGEST_WHOLE_MODEL
        conflicts, cost, fewest, least_cost = self._figures()
        paid = cost - self._data.settled_cost - self._data.graph.cheapest
        return self._clashes <= _SMALL or (conflicts == fewest and cost - least_cost <= _NEAR * paid)

    def _prove(self, *, alone: bool) -> None:
        stop, search = self.stop, self.search
        if self._data.shares:
            # The limit ties all flights together, so nothing falls into components.
            if self._solve_whole(self._exact.for_share(0.5 if alone else 1.0)):
                self.over.set()
            return
        share = _FOR_A_ROUND
        while not self.is_done():
            bound, relaxed, proven = self._lists.solve(search.best, self._exact.for_share(share), self.is_done)
            rose = bound > self._model_bound
            self._model_bounds.append(bound)
            search.offer(relaxed)
            if not self.is_done():
                search.reheat(stop.share(1 / 20), relaxed)
            grew = self._lists.widen(relaxed, search.best)
            if proven and not grew:
                self.over.set()
            elif not proven:
                # Longer lists raise the bound more than a proof for short ones would, while they still raise it.
                share = min(1.0, share if rose else 2 * share) if grew else 1.0
                if alone and not self.is_done():
                    search.afresh(_LONG_SWEEPS, stop.share(1 / 4))

    def _figures(self) -> tuple[int, float, int, float]:
        """The best plan's conflicts and cost; bounds on any plan's conflicts, and on the cost with no more of them."""
        data, graph = self._data, self._data.graph
        conflicts, cost = graph.figures(self.search.best)
        priced = self._of_cost.bound(conflicts)
        # Only this bound has the margin for rounding errors that rounding it up needs.
        if self._step and math.isfinite(priced):
            priced = self._step * math.ceil(priced / self._step - 1e-6)
        least_cost = max(graph.cheapest, priced, self._model_bound - data.conflict_weight * conflicts)
        fewest = math.ceil(max(0.0, self._of_conflicts.bound() - 1e-6)) if self._of_conflicts else 0
        fewest = max(fewest, data.fewest_conflicts(self._model_bound + data.settled_cost))
        return conflicts, cost + data.settled_cost, fewest, least_cost + data.settled_cost

    def review(self) -> bool:
        if not self.search.passes:
            return self._infeasible
        conflicts, cost, fewest, least_cost = self._figures()
        weight, at_least = self._data.conflict_weight, f" (at least {fewest:,})" if conflicts else ""
        self.run.history.reached(cost + weight * conflicts, least_cost + weight * fewest)
        self.run.progress(f"{conflicts:,} conflicts{at_least}, cost {cost:,.9g}, bound {least_cost:,.9g}")
        close = meets(cost, least_cost, self._step) or cost - least_cost <= self.run.settings.gap * abs(cost)
        return conflicts <= fewest and close
