"""Tabucol, as section IV of the paper adapts it to lists of levels and to the cost of a plan."""

import numpy as np

from flmodels.core.draws import new_state
from flmodels.core.errors import InputError
from flmodels.core.plan import Plan
from flmodels.core.run import Run
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.heuristics.tabu_moves import advance, begin

PATIENCE = 1_000_000  # moves with no gain, as in section V
CUT_SHORT = "tabucol reached the time limit before its own stopping criterion"

_MOVES_BETWEEN_CHECKS = 10_000


def search(data: ColouringData, run: Run, start: Plan | None) -> Plan:
    if data.shares:
        raise InputError("tabucol does not support airline_share; use auto or a formulation")
    walk = begin(data.graph, data.choice(start) if start else data.requested_choice())
    state, most = new_state(np.random.default_rng(run.seed or 0)), run.settings.moves
    counts = walk.counts[0]
    run.keep(lambda: data.plan(walk.best))
    while counts["moves"] != most:
        pause = counts["moves"] + _MOVES_BETWEEN_CHECKS
        if advance(walk, pause if most is None else min(pause, most), PATIENCE, state):
            break
        conflicts, cost = int(counts["best_conflicts"]), float(data.graph.cost[walk.best].sum()) + data.settled_cost
        run.history.reached(data.conflict_weight * conflicts + cost, None)
        run.progress(f"{counts['moves']:,} moves, {conflicts:,} conflicts, cost {cost:,.9g}")
        if run.stop() and counts["moves"] != most:
            run.warn_of_time(CUT_SHORT)
            break
    return data.plan(walk.best)
