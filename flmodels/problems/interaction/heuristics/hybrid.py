"""The paper's hybrid of annealing and local search: section 5.3, and the first temperature of section 6."""

import math

import numpy as np

from flmodels.core.plan import Plan
from flmodels.core.run import Run
from flmodels.problems.interaction.data import InteractionData
from flmodels.problems.interaction.domains import MOVABLE
from flmodels.problems.interaction.heuristics.hybrid_steps import Chances, attempt, iterate
from flmodels.problems.interaction.local_search import LocalSearch
from flmodels.problems.interaction.parameters import Parameters

_DISTURBANCES, _MOST_TRIES = 100, 10_000
_BATCH = 8  # iterations


def search(data: InteractionData, run: Run, start: Plan | None) -> Plan:
    state = LocalSearch(data, run, start)
    run.keep(state.plan)
    if state.can_gain():
        _anneal(state, data.tables.parameters)
    state.finish()
    return state.plan()


def chances_at(parameters: Parameters, cooled: float) -> Chances:
    """(8) and (9), where `cooled` is (T₀ − T) / T₀."""
    anneal = parameters.p_anneal_min + (parameters.p_anneal_max - parameters.p_anneal_min) * cooled
    local = parameters.p_local_min + (parameters.p_local_max - parameters.p_local_min) * cooled
    return Chances(float(parameters.p_route), float(parameters.p_level), anneal, local)


def first_temperature(state: LocalSearch, parameters: Parameters) -> float:
    """exp(−ΔΦ_avg / T₀) = τ₀, over 100 random changes that make Φ worse. None of them is kept."""
    movable = np.flatnonzero(state.data.domains.limits[:, MOVABLE])
    chances, rises = chances_at(parameters, 0.0), []
    for flight in np.random.default_rng(state.run.seed or 0).choice(movable, _MOST_TRIES).tolist():
        if 0 < (rise := attempt(state.traffic, flight, chances, -math.inf)) < math.inf:
            rises.append(rise)
            if len(rises) == _DISTURBANCES:
                break
    return -float(np.mean(rises or [1.0])) / math.log(parameters.first_acceptance)


def _anneal(state: LocalSearch, parameters: Parameters) -> None:
    # Seeded plans depend on the numbers that this draws.
    attempt(state.traffic, 0, chances_at(parameters, 0.0), -math.inf)
    first, share, at_this_heat = first_temperature(state, parameters), 1.0, 0
    settings = float(parameters.threshold), int(parameters.local_iterations)
    most = math.inf if state.run.settings.moves is None else state.run.settings.moves
    # Long local searches make smaller batches, so that the clock stays in view.
    batch = _BATCH if most < math.inf else max(1, 5 * _BATCH // max(5, int(parameters.local_iterations)))
    while state.can_gain() and state.moves < most and not state.run.stop():
        count = int(min(batch, parameters.iterations - at_this_heat, most - state.moves))
        done = iterate(state.traffic, chances_at(parameters, 1 - share), first * share, *settings, count)
        state.moves, at_this_heat = state.moves + done, at_this_heat + done
        state.note()
        if at_this_heat == parameters.iterations:
            share, at_this_heat = share * parameters.cooling, 0
            # Table 2's schedule can end before Φ is 0, so it begins again.
            share = 1.0 if share < parameters.final_temperature else share
