"""Column generation at one node. In each round the master proposes prices, and the blocks are solved at those."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from flmodels.core.arrays import Bools, Floats
from flmodels.core.errors import InputError, SolverError
from flmodels.core.run import Run
from flmodels.core.status import TOLERANCE
from flmodels.dispatch.algorithms.decomposition.master import Master
from flmodels.dispatch.algorithms.decomposition.node import NodeModel
from flmodels.dispatch.algorithms.decomposition.pricing import Pricing
from flmodels.dispatch.algorithms.decomposition.stabilisation import Stabilisation
from flmodels.dispatch.algorithms.relaxation import on_highs
from flmodels.dispatch.algorithms.separation import completed
from flmodels.dispatch.best import Best
from flmodels.dispatch.model.linear import name_at
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.model.rows import Rows
from flmodels.dispatch.model.solvable import Solvable
from flmodels.dispatch.solve import solve_model

_FOR_A_ROUND = _FOR_THE_LP = 1 / 5  # of the time that is left
_KEPT_POINTS, _KEPT_NUMBERS = 100, 20_000_000
_PATIENCE = 20  # rounds
_PRECISION = 1e-4  # of the prices, as a share of the rise that the master promises
_CONVERGED = 1e-8  # of the typical cost
_HOLDS = 1e-5  # of a linking row's largest coefficient


@dataclass
class Node:
    branches: tuple[tuple[int, float, float], ...] = ()  # a column, with its lower and its upper bound
    bound: float = -math.inf
    centre: Floats | None = None  # the best prices so far, for each row of the model
    point: Floats | None = None  # the master's last solution
    model: NodeModel | None = None
    has_converged: bool = False  # no other prices give a better bound


class Generation:
    """The nodes share the solutions that the blocks have given, and the master's t."""

    def __init__(self, best: Best, model: CompiledMip, is_linking: Bools, run: Run) -> None:
        self._best, self._model, self._is_linking, self._run = best, model, is_linking, run
        self._pricing = Pricing()
        self._points: deque[Floats] = deque(maxlen=int(np.clip(_KEPT_NUMBERS // (1 + model.width), 2, _KEPT_POINTS)))
        matrix = model.matrix
        costs = np.abs(matrix.cost[matrix.rows[np.flatnonzero(is_linking)].indices])
        costs = costs if costs.any() else np.abs(matrix.cost)
        self._typical_cost = float(np.median(costs[costs > 0])) if costs.any() else 1.0
        self._stabilisation = Stabilisation(self._typical_cost)
        self._master: Master | None = None
        self._built_for: tuple[int, float] | None = None

    def rounds(self, node: Node, least_gain: float) -> Iterator[float]:
        """Raise the node's bound, and yield that of each round.

        It ends when the prices are the best, or when many rounds have closed less than `least_gain` of the gap.
        """
        self._stabilisation.begin_node()
        if node.centre is None:
            yield from self._first_rounds(node)
        else:
            yield self._round(node, node.centre)
        values: list[float] = []  # of the centre, round by round
        rise = self._typical_cost
        while not self._run.stop() and (master := self._rebuilt_if_stale(node)) is not None:
            assert node.centre is not None
            assert node.model is not None
            if not master.has_every_block:
                # A round ran out of time, or `separate` cut its solution off.
                known = len(self._model.separator or ())
                yield self._round(node, node.centre, share=1)
                if len(self._model.separator or ()) == known and not master.has_every_block:
                    return
                continue
            numbers = node.model.linking_numbers
            proposal = master.solve(node.centre[numbers], self._stabilisation.t, _PRECISION * rise)
            values.append(master.value(node.centre[numbers]))
            node.point = proposal.point
            rise = max(proposal.promise - values[-1], _CONVERGED * self._typical_cost)
            self._offer(proposal.point)
            if self._rebuilt_if_stale(node) is not master:
                continue
            is_flat = rise == _CONVERGED * self._typical_cost
            node.has_converged = is_flat and proposal.breach <= _HOLDS
            if node.has_converged or self._has_stalled(values, least_gain):
                return
            if is_flat:
                self._stabilisation.scale(10)
                continue

            prices = np.zeros(len(node.centre))
            prices[numbers] = _rounded(proposal.prices, node.model.linking, _PRECISION * rise)
            bound = self._round(node, prices)
            if self._stabilisation.accepts((master.value(prices[numbers]) - master.value(node.centre[numbers])) / rise):
                node.centre = prices
            yield bound

    def _first_rounds(self, node: Node) -> Iterator[float]:
        """At prices of 0; and at those of the LP relaxation, if it has the better bound."""
        node.centre = np.zeros(len(self._is_linking))
        yield (at_zero := self._round(node, node.centre))
        if self._rebuilt_if_stale(node) is None or node.model is None:
            return
        blocks, linking = node.model.subproblems, node.model.linking
        lp = Solvable(blocks.with_rows(linking + blocks.constraints).relaxed())
        with suppress(SolverError):
            solution = solve_model(lp, on_highs(self._run).for_share(_FOR_THE_LP))
            if solution.duals is not None and solution.bound is not None and solution.bound > at_zero:
                node.centre[node.model.linking_numbers] = linking.with_right_signs(solution.duals[: len(linking)])
                node.bound, node.point = max(node.bound, solution.bound), solution.values
        if node.centre.any():
            yield self._round(node, node.centre)

    def _round(self, node: Node, prices: Floats, share: float = _FOR_A_ROUND) -> float:
        master, model, separator = self._rebuilt_if_stale(node), node.model, self._model.separator
        if master is None or model is None:
            return math.inf
        start = self._points[-1] if self._points else self._best.values
        relaxation = model.priced(prices[model.linking_numbers])
        priced = self._pricing.solve(relaxation, model.row_numbers, self._run.for_share(share), start)
        is_infeasible = priced.bound > model.ceiling + TOLERANCE * max(self._typical_cost, abs(model.ceiling))
        node.bound = max(node.bound, math.inf if is_infeasible else priced.bound)
        if node.bound < math.inf:
            self._points.append(priced.values)
            master.add([priced.values])
            if not np.isnan(priced.values).any():
                if separator is not None:
                    separator.broken_by(priced.values, self._model.matrix)
                self._offer(priced.values)
        return priced.bound

    def _offer(self, point: Floats) -> None:
        """The blocks' solutions, or the master's point once it is rounded, may be a solution of the whole model."""
        matrix, best = self._model.matrix, self._best
        values = matrix.cleaned(point)
        if matrix.objective(values) < best.objective and matrix.holds(values):
            # The master breaks its rows a little, so continuous variables take their values from a solver.
            fixed = matrix.fixed_at(np.where(matrix.integer, values, np.nan))
            if (exact := values if matrix.integer.all() else completed(self._model, fixed, self._run)) is not None:
                best.offer(exact)

    def _rebuilt_if_stale(self, node: Node) -> Master | None:
        """The node's master. It and the node's model are made anew after a better solution, or rows from `separate`.

        It is None, and the node's bound becomes infinite, if that shows the node to have no better solution.
        """
        state = len(self._model.separator or ()), self._best.cutoff
        if node.model is None or state != self._built_for:
            matrix = self._model.with_found_rows(self._model.matrix.within(node.branches))
            is_linking = np.pad(self._is_linking, (0, len(matrix.row_lower) - len(self._is_linking)))
            node.model, self._built_for = NodeModel.of(matrix, is_linking, self._best.cutoff), state
            if node.model is None:
                node.bound = math.inf
                return None
            self._require_bounds(node.model)
            self._master = Master(node.model)
            self._master.add([point for point in (*self._points, self._best.values) if point is not None])
        return self._master

    def _require_bounds(self, node: NodeModel) -> None:
        is_unbounded = (node.linking.uses > 0) & np.isinf(node.subproblems.upper - node.subproblems.lower)
        if is_unbounded.any():
            name = name_at(self._model.linear.column_families, int(is_unbounded.argmax()))
            raise InputError(
                f"{name} is in a linking constraint and has no finite bounds, so a subproblem could be unbounded;"
                " give it a lower and an upper bound"
            )

    def _has_stalled(self, values: list[float], least_gain: float) -> bool:
        if len(values) <= _PATIENCE:
            return False
        gap = min(self._best.objective - values[-1], self._typical_cost + values[-1] - values[0])
        return values[-1] - values[-1 - _PATIENCE] <= least_gain * abs(gap)


def _rounded(prices: Floats, linking: Rows, precision: float) -> Floats:
    """Rounding lets most prices stay as they were, so that their components need not be solved again."""
    grid = 10.0 ** math.floor(math.log10(precision)) / linking.largest
    return linking.with_right_signs(grid * np.rint(prices / grid))
