"""The paper's hybrid of annealing and local search: section 5.3, and the first temperature of section 6."""

import math
import time

import numpy as np

from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.problems.interaction.data import InteractionData
from flmodels.problems.interaction.freedom import MOVABLE
from flmodels.problems.interaction.hybrid_steps import Chances, attempt, iterate
from flmodels.problems.interaction.parameters import Parameters
from flmodels.problems.interaction.run import Run

_DISTURBANCES, _MOST_TRIES = 100, 10_000


def search(data: InteractionData, options: Options, start: Plan | None) -> Plan:
    run = Run(data, options, start)
    options.keep(run.plan)
    if run.can_gain():
        _anneal(run, data.terms.parameters)
    run.finish()
    return run.plan()


def chances_at(parameters: Parameters, cooled: float) -> Chances:
    """(8) and (9), where `cooled` is (T₀ − T) / T₀."""
    anneal = parameters.p_anneal_min + (parameters.p_anneal_max - parameters.p_anneal_min) * cooled
    local = parameters.p_local_min + (parameters.p_local_max - parameters.p_local_min) * cooled
    return Chances(float(parameters.p_route), float(parameters.p_level), anneal, local)


def first_temperature(run: Run, parameters: Parameters) -> float:
    """exp(−ΔΦ_avg / T₀) = τ₀, over 100 random changes that make Φ worse. None of them is kept."""
    movable = np.flatnonzero(run.data.freedom.limits[:, MOVABLE])
    chances, rises = chances_at(parameters, 0.0), []
    for flight in np.random.default_rng(run.options.seed or 0).choice(movable, _MOST_TRIES).tolist():
        if 0 < (rise := attempt(run.traffic, flight, chances, -math.inf)) < math.inf:
            rises.append(rise)
            if len(rises) == _DISTURBANCES:
                break
    return -float(np.mean(rises or [1.0])) / math.log(parameters.first_acceptance)


def _anneal(run: Run, parameters: Parameters) -> None:
    run.compile(lambda: attempt(run.traffic, 0, chances_at(parameters, 0.0), -math.inf))
    first, share, at_this_heat = first_temperature(run, parameters), 1.0, 0
    settings = float(parameters.threshold), int(parameters.local_iterations)
    while run.can_gain() and not run.is_over():
        count = min(run.batch, int(parameters.iterations) - at_this_heat, (run.options.moves or 2**62) - run.moves)
        began = time.monotonic()
        done = iterate(run.traffic, chances_at(parameters, 1 - share), first * share, *settings, count)
        if count == run.batch:
            run.next_batch(time.monotonic() - began)
        run.moves, at_this_heat = run.moves + done, at_this_heat + done
        run.note()
        if at_this_heat == parameters.iterations:
            share, at_this_heat = share * parameters.cooling, 0
            # Table 2's schedule can end before Φ is 0, so it begins again.
            share = 1.0 if share < parameters.final_temperature else share
