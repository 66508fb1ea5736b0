"""Branch-and-price: column generation at each node, and branching on the model's own variables.

Lagrangian relaxation is its root. Bounds come only from the blocks' proven bounds, and solutions are checked against
the whole model. So neither relies on the master.
"""

import math
import sys
from dataclasses import replace

import numpy as np

from flmodels.core import clock
from flmodels.core.arrays import Bools, Floats
from flmodels.core.errors import InputError
from flmodels.core.run import Run
from flmodels.core.status import TOLERANCE, Status
from flmodels.dispatch.algorithms.decomposition.generation import Generation, Node
from flmodels.dispatch.algorithms.decomposition.node import NodeModel
from flmodels.dispatch.algorithms.decomposition.repair import Repair
from flmodels.dispatch.algorithms.separation import checked_start, separate_on_relaxation, solve_restricted
from flmodels.dispatch.best import Best
from flmodels.dispatch.model.blocks import NO_BLOCK, about_blocks, linking_rows
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.profiles import usable_profile
from flmodels.dispatch.solution import Solution
from flmodels.dispatch.solve import warn_of_settings

# A node's rounds end when they close less than this share of its gap.
_LEAST_GAIN, _LEAST_GAIN_BEFORE_BRANCHING = 1e-3, 0.05
_FOR_A_REPAIR, _LEAST_FOR_A_REPAIR_S = 1 / 4, 3.0  # a share of the time that has passed
_LONGEST_WAIT = 32  # rounds
_FRACTIONAL = 1e-3


def solve_by_blocks(model: CompiledMip, run: Run, start: Floats | None = None, *, branching: bool) -> Solution:
    """Without `branching`, it ends with the Lagrangian bound."""
    matrix, is_linking = model.matrix, linking_rows(model)
    if matrix.sets:
        raise InputError(f"a model with an SOS cannot be decomposed; model {matrix.sets[0].name} with binary variables")
    # The rows that were added to the model, such as the limits of earlier goals, may have any variables.
    is_linking = np.pad(is_linking, (0, len(matrix.row_lower) - len(is_linking)), constant_values=True)
    profile = usable_profile(run.settings.solver)
    for_solver = run.using(threads=1, tuning=replace(run.settings.tuning, node_limit=None))
    warn_of_settings(profile, for_solver)
    best, aside = Best(model, profile, run), for_solver.aside()
    if best.settle_without_solver():
        return best.solution()
    if (values := checked_start(model, start, for_solver)) is not None:
        best.offer(values)
    if model.separator is not None and not matrix.has_floor():
        # Only its rows may keep a block from being unbounded.
        separate_on_relaxation(model, aside)
    if run.settings.log:
        print(about_blocks(model), file=sys.stderr)
    _Tree(best, model, is_linking, run, aside).search(branching)
    run.history.solver_version = aside.history.solver_version or run.history.solver_version
    return best.solution()


class _Tree:
    """The solver is run with `aside`, since its own figures are those of a block or a repair."""

    def __init__(self, best: Best, model: CompiledMip, is_linking: Bools, run: Run, aside: Run) -> None:
        self._best, self._model, self._run, self._aside = best, model, run, aside
        self._repairs = Repair(best, model.matrix.constraints[np.flatnonzero(is_linking)], aside)
        self._generation = Generation(best, model, is_linking, aside)
        self._open = [Node()]
        self._closed = math.inf  # the least bound of the nodes that are not searched further
        self._solved = math.inf  # the least optimum of those that the solver took whole
        self._rounds = self._next_repair = 0
        self._wait = 1
        self._began = clock.now()

    def search(self, branching: bool) -> None:
        best, history = self._best, self._run.history
        most_nodes = self._run.settings.tuning.node_limit or math.inf
        nodes = 0
        while self._open and nodes < most_nodes and not self._is_done(math.inf):
            node = self._next_node()
            if not best.is_unbeaten_by(node.bound):
                nodes += 1
                if branching:
                    history.nodes = (history.nodes or 0) + 1
                self._raise_bound(node, _LEAST_GAIN_BEFORE_BRANCHING if branching else _LEAST_GAIN)
                if nodes == 1:
                    best.root_bound = node.bound if math.isfinite(node.bound) else None
            if branching and not best.is_unbeaten_by(node.bound) and not self._run.stop():
                self._branch(node)
            else:
                self._closed = min(self._closed, node.bound)
            if not (branching or best.is_unbeaten_by(node.bound) or self._is_done(node.bound)):
                ending = "have converged" if node.has_converged else "now improve the bound only slowly"
                self._run.warn(
                    f"the Lagrange multipliers {ending}, and a gap remains; use branch-and-price to close it"
                )
        bound = self._bound(math.inf)
        best.bound, best.infeasible = min(bound, self._solved), bound == math.inf
        if self._solved == math.inf and not best.infeasible:
            best.proven = bound  # it has lost the solver's tolerance already, in the blocks
        best.report(f"round {self._rounds}", best.objective, best.objective if best.is_optimal else best.safe_bound())

    def _next_node(self) -> Node:
        """The newest of those with the best bound. Until there is a solution, it is the newest of all."""
        bounds = np.array([self._best.made_safe(node.bound) for node in self._open])
        is_eligible = np.isclose(bounds, bounds.min(), TOLERANCE, 0) | (self._best.values is None)
        return self._open.pop(int(np.flatnonzero(is_eligible)[-1]))

    def _bound(self, of_node: float) -> float:
        """On the whole model. A node's own bound holds only for solutions that beat the best one."""
        return min(of_node, self._closed, self._best.objective, *(node.bound for node in self._open))

    def _is_done(self, of_node: float) -> bool:
        objective = self._best.objective
        is_close = objective - self._bound(of_node) <= self._run.settings.gap * abs(objective) < math.inf
        return self._run.stop() or is_close

    def _raise_bound(self, node: Node, least_gain: float) -> None:
        best, run = self._best, self._run
        for own_bound in self._generation.rounds(node, least_gain):
            self._rounds += 1
            run.history.rounds += 1
            best.report(f"round {self._rounds}", best.objective, self._bound(node.bound))
            if run.settings.log:
                figures = (best.text_of(figure, 10) for figure in (own_bound, self._bound(node.bound), best.objective))
                line = "round {}, depth {}: node bound {}, best bound {}, objective {}"
                print(line.format(self._rounds, len(node.branches), *figures), file=sys.stderr)
            if self._rounds >= self._next_repair:
                self._repair(node)
            # A bound that is only within the tolerance goes on, since that may be too much for a part of the objective.
            if (node.bound >= best.cutoff and best.is_unbeaten_by(node.bound)) or self._is_done(node.bound):
                return
        if not node.branches:
            self._repair(node)

    def _repair(self, node: Node) -> None:
        """The wait for the next repair doubles while repairs gain nothing."""
        best, before = self._best, self._best.objective
        if node.point is None or best.is_unbeaten_by(node.bound):
            return
        seconds = max(_LEAST_FOR_A_REPAIR_S, _FOR_A_REPAIR * (clock.now() - self._began))
        self._repairs.offer_solutions(node.point, seconds)
        if self._repairs.is_infeasible:
            node.bound, self._open = math.inf, []
        self._wait = 1 if best.objective < before else min(_LONGEST_WAIT, 2 * self._wait)
        self._next_repair = self._rounds + self._wait

    def _solve_whole(self, node: Node) -> None:
        sign = self._model.sign
        solution = solve_restricted(self._model, self._model.matrix.within(node.branches), self._aside)
        if solution.values is not None:
            self._best.offer(solution.values)
        if solution.status == Status.OPTIMAL and solution.objective is not None:
            self._solved = min(self._solved, sign * solution.objective)
        elif solution.status != Status.INFEASIBLE:
            proven = -math.inf if solution.bound is None else sign * solution.bound
            self._closed = min(self._closed, max(node.bound, proven))

    def _branch(self, node: Node) -> None:
        if node.model is None or node.point is None or (column := _branching_column(node.model, node.point)) is None:
            # Only continuous variables are left, or the blocks gave the master nothing to mix.
            self._solve_whole(node)
            return
        matrix = node.model.subproblems
        split = float(np.clip(np.floor(node.point[column]), matrix.lower[column], matrix.upper[column] - 1))
        branches = [(column, -math.inf, split), (column, split + 1, math.inf)]
        # The side that the point leans to is searched first.
        for branch in branches if node.point[column] > split + 0.5 else branches[::-1]:
            self._open.append(Node((*node.branches, branch), node.bound, node.centre))


def _branching_column(node: NodeModel, point: Floats) -> int | None:
    """The most fractional integer of a linking row, or else of a block.

    Before those comes a variable of the master that has a cost and several rows, such as a maximum over all blocks.
    """
    matrix = node.subproblems
    columns = np.flatnonzero(matrix.integer & (matrix.lower < matrix.upper))
    if not len(columns):
        return None
    distance = np.abs(point - np.rint(point))[columns]
    links = node.linking.uses[columns]
    ties_blocks = (node.block[columns] == NO_BLOCK) & (matrix.cost[columns] != 0) & (links > 1)
    return int(columns[np.lexsort((distance, links > 0, distance > _FRACTIONAL, ties_blocks))[-1]])
