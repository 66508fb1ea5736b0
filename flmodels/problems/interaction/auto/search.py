"""Reach Φ = 0 by first fit and repairs, then spend the time that is left undoing change."""

import math
from contextlib import closing

import numpy as np

from flmodels.core.arrays import Bools
from flmodels.core.findings import Findings
from flmodels.core.plan import Plan
from flmodels.core.run import Run
from flmodels.core.wording import count
from flmodels.problems.interaction.auto.change_bound import bounds_with_no_interaction
from flmodels.problems.interaction.auto.ejection import put_back
from flmodels.problems.interaction.auto.on_menu import solve_on_menu, with_whole_menu
from flmodels.problems.interaction.auto.team import Team
from flmodels.problems.interaction.data import INTERACTION, InteractionData
from flmodels.problems.interaction.domains import MOVABLE
from flmodels.problems.interaction.local_search import LocalSearch
from flmodels.problems.interaction.traffic import put, take
from flmodels.search.cooling import cooling

_MOVES_A_FLIGHT = 3_000  # of those that interact or are modified at the start, so that a small day ends soon
_HEATS = 0.25, 0.03
_REPAIR_HEAT = 0.3
_REPAIRS, _FEWEST_REPAIRS = 0.9, 0.05
_PATIENCE = 5_000  # moves with no gain in Φ, after which repairs are half as many
_COLD_FROM = 0.6  # of the run; from here Φ may no longer rise


def solve(data: InteractionData, run: Run, start: Plan | None) -> Findings[Plan]:
    if run.settings.moves is None and not run.stop() and (on_menu := with_whole_menu(data)):
        return solve_on_menu(on_menu, run, start)
    state = LocalSearch(data, run, start)
    run.keep(state.plan)
    movable = data.domains.limits[:, MOVABLE] > 0
    if involved := int((movable & ((state.traffic.met > 0) | (state.traffic.change > 0))).sum()):
        if start is None:
            # Flights that are out of the grid keep their choices, so this is a whole plan, though its Φ is unknown.
            run.keep(lambda: data.plan(state.traffic.choices))
        _fit(state, movable)
        run.keep(state.plan)
        with closing(Team(state, involved)) as team:
            _improve(state, team, _MOVES_A_FLIGHT * involved if run.settings.moves is None else run.settings.moves)
    state.finish()
    bounds = bounds_with_no_interaction(data) if state.best_rank[0] == 0 else {}
    return Findings(state.plan(), stage_bounds={INTERACTION.name: data.unavoidable}, metrics=bounds)


def _fit(state: LocalSearch, movable: Bools) -> None:
    """Take flights out until the rest do not interact, and put each back in its best place.

    Those with the most rivals go first, since that spares the most others, and they are the hardest to place.
    """
    traffic, pairs = state.traffic, state.data.tables.as_requested
    rivals = np.bincount(np.concatenate([pairs["a"], pairs["b"]]), minlength=len(movable))
    out = []
    for flight in np.argsort(-rivals, kind="stable").tolist():
        if movable[flight] and traffic.met[flight] and not state.run.stop():
            take(traffic, flight)
            out.append(flight)
    for done, flight in enumerate(out):
        if state.run.stop() or put_back(traffic, flight, math.inf) < 0:
            put(traffic, flight, traffic.choices[flight])
        if done % 100 == 0:
            state.run.progress(f"placed {done:,} of {count(len(out), 'flight')}")
    state.note()


def _improve(state: LocalSearch, team: Team, moves: int) -> None:
    stop, batch, largest = state.run.stop, 8, 1 + moves // 100
    if state.run.settings.moves is not None:
        stop, batch = stop.unhurried(), 64
    gained_at, cold = 0, False
    for done, steps in cooling(moves, min(batch, largest), stop, largest=largest):
        if done >= _COLD_FROM and not cold:
            cold = True
            if state.rank()[0] > state.best_rank[0]:
                state.lay(state.best)
        heat = _HEATS[0] * (_HEATS[1] / _HEATS[0]) ** done
        repairs = max(_FEWEST_REPAIRS, _REPAIRS * 0.5 ** ((state.moves - gained_at) / _PATIENCE)) * state.can_gain()
        least = state.best_rank[0]
        team.advance(steps, repairs, heat, _REPAIR_HEAT * max(0.0, 1 - done / _COLD_FROM))
        state.moves += steps
        state.note()
        gained_at = state.moves if state.best_rank[0] < least else gained_at
