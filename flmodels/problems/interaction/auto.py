"""Reach Φ = 0 by first fit and repairs, then spend the time that is left undoing change."""

import math
import time

import numpy as np

from flmodels.core.arrays import Bools
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.core.wording import count
from flmodels.problems.interaction.data import INTERACTION, InteractionData
from flmodels.problems.interaction.ejection import advance, put_back, rehearse
from flmodels.problems.interaction.freedom import MOVABLE
from flmodels.problems.interaction.run import Run
from flmodels.problems.interaction.traffic import put, take
from flmodels.problems.running import Outcome

_MOVES_A_FLIGHT = 3_000  # of those that interact or are modified at the start, so that a small day ends soon
_HEATS = 1.0, 0.05
_REPAIR_HEAT = 0.3
_REPAIRS, _FEWEST_REPAIRS = 0.9, 0.05
_PATIENCE = 5_000  # moves with no gain in Φ, after which repairs are half as many
_COLD_FROM = 0.6  # of the run; from here Φ may no longer rise


def solve(data: InteractionData, options: Options, start: Plan | None) -> Outcome:
    run = Run(data, options, start)
    options.keep(run.plan)
    movable = data.freedom.limits[:, MOVABLE] > 0
    if involved := int((movable & ((run.traffic.met > 0) | (run.traffic.change > 0))).sum()):
        run.compile(lambda: rehearse(run.traffic))
        if start is None:
            # Flights that are out of the grid keep their choices, so this is a whole plan, though its Φ is unknown.
            options.keep(lambda: data.plan(run.traffic.choices))
        _fit(run, movable)
        options.keep(run.plan)
        _improve(run, _MOVES_A_FLIGHT * involved if options.moves is None else options.moves)
    run.finish()
    return Outcome(run.plan(), stage_bounds={INTERACTION.name: data.unavoidable})


def _fit(run: Run, movable: Bools) -> None:
    """Take flights out until the rest do not interact, and put each back in its best place.

    Those with the most rivals go first, since that spares the most others, and they are the hardest to place.
    """
    traffic, pairs = run.traffic, run.data.terms.as_requested
    rivals = np.bincount(np.concatenate([pairs["a"], pairs["b"]]), minlength=len(movable))
    out = []
    for flight in np.argsort(-rivals, kind="stable").tolist():
        if movable[flight] and traffic.met[flight] and run.options.remaining() > 0:
            take(traffic, flight)
            out.append(flight)
    for done, flight in enumerate(out):
        if run.options.remaining() <= 0 or put_back(traffic, flight, math.inf) is None:
            put(traffic, flight, traffic.choices[flight])
        if done % 100 == 0:
            run.options.progress(f"placed {done:,} of {count(len(out), 'flight')}")
    run.note()


def _improve(run: Run, moves: int) -> None:
    seconds, gained_at, cold = run.options.remaining(), 0, False
    run.batch = 8 if run.options.moves is None else 64
    while run.moves < moves and run.options.remaining() > 0:
        done = run.moves / moves
        if run.options.moves is None:
            done = max(done, 1 - run.options.remaining() / seconds)
        if done >= _COLD_FROM and not cold:
            cold = True
            if run.rank()[0] > run.best_rank[0]:
                run.lay(run.best)
        heat = _HEATS[0] * (_HEATS[1] / _HEATS[0]) ** done
        repairs = max(_FEWEST_REPAIRS, _REPAIRS * 0.5 ** ((run.moves - gained_at) / _PATIENCE)) * run.can_gain()
        began, batch, least = time.monotonic(), min(run.batch, moves - run.moves, 1 + moves // 100), run.best_rank[0]
        advance(run.traffic, batch, repairs, heat, _REPAIR_HEAT * max(0.0, 1 - done / _COLD_FROM))
        if batch == run.batch:
            run.next_batch(time.monotonic() - began)
        run.moves += batch
        run.note()
        gained_at = run.moves if run.best_rank[0] < least else gained_at
