"""Judge a plan: hold it to its limits, fly it, and add up (7) afresh."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from flmodels.airspace.defaults import USUAL_STEP_S
from flmodels.airspace.fourd.alternatives import DELAY, LIFT
from flmodels.airspace.fourd.choices import are_bent, choices_of, is_4d, waypoints_of
from flmodels.airspace.fourd.whole_day import Laid
from flmodels.core.arrays import Floats
from flmodels.core.plan import Plan
from flmodels.core.problem import Score
from flmodels.core.wording import count
from flmodels.problems.faults import level_faults, named_faults
from flmodels.problems.interaction.parameters import Parameters
from flmodels.problems.interaction.tables import PER_LEVEL, PER_MINUTE, PER_PERCENT, VIA_PLACES, Tables

_MOST_NAMED = 10
_TO_FLY = "for apply and simulate to fly the plan as it is scored here"


def score_plan(tables: Tables, plan: Plan) -> Score:
    before = tables.as_requested
    metrics: dict[str, Any] = {"interaction": None, "interaction_before": float(before["interaction"].sum())}
    metrics |= {"pairs": None, "pairs_before": len(before)}
    if faults := _faults(tables, plan):
        return Score(objective=None, metrics=metrics, faults=faults)
    names, choices = tables.flights["flight"], choices_of(plan, tables.flights)
    # A plan that changes nothing is what a run with no time left gives. On a continent, flying it takes many seconds.
    laid = Laid.of(tables.nominal, choices, tables.rule) if choices.any() else None
    extensions = laid.extensions if laid else np.zeros(len(names))
    if len(long := names[extensions > tables.flights["max_extension"]]):
        return Score(objective=None, metrics=metrics, faults=named_faults({"lengthened beyond max_extension": long}))

    pairs = (laid.pairs() if laid else before).sort_values("interaction", ascending=False, kind="stable")
    total = float(pairs["interaction"].sum())
    remaining = [
        [a, b, value] for a, b, value in zip(names[pairs["a"]], names[pairs["b"]], pairs["interaction"], strict=True)
    ]
    metrics |= {"interaction": total, "pairs": len(pairs), **_changes(choices, extensions)}
    needs = {
        "the plan a column delay_s, even if every value is 0": metrics["moved"] and not is_4d(plan),
        f"them --step-s {tables.nominal.step:g} too": tables.nominal.step != USUAL_STEP_S,
    }
    remarks = (*(f"{_TO_FLY}, give {what}" for what, needed in needs.items() if needed), *_remarks(remaining))
    return Score(objective=total, metrics=metrics | {"remaining_pairs": remaining}, remarks=remarks)


def _changes(choices: Floats, extensions: Floats) -> dict[str, Any]:
    """Table 4: the means are of absolute changes, over the modified flights."""
    minutes, levels, percent = np.abs([choices[:, DELAY] / 60, choices[:, LIFT] / 1000, 100 * extensions])
    kinds = {"delayed": minutes > 0, "moved": levels > 0, "bent": are_bent(choices)}
    modified = int(np.any(list(kinds.values()), axis=0).sum())
    sizes = {"mean_delay_min": minutes, "mean_level_shift": levels, "mean_extension_pct": percent}
    return {
        "modified": modified,
        **{name: int(flags.sum()) for name, flags in kinds.items()},
        **{name: float(size.sum() / max(1, modified)) for name, size in sizes.items()},
        "change": float((PER_MINUTE * minutes + PER_LEVEL * levels + PER_PERCENT * percent).sum()),
    }


def _remarks(remaining: list[list[Any]]) -> tuple[str, ...]:
    if not remaining:
        return ()
    first = "; ".join(f"{a!r} and {b!r}" for a, b, _ in remaining[:_MOST_NAMED])
    rest = "; ...; the metric remaining_pairs has them all" if len(remaining) > _MOST_NAMED else ""
    return (f"interaction remains in {count(len(remaining), 'pair')}: {first}{rest}",)


def _faults(tables: Tables, plan: Plan) -> tuple[str, ...]:
    flights, step = tables.flights.set_index("flight"), tables.parameters.delay_step_s
    names = flights.index
    delays = pd.Series(dict(plan.delays), dtype=float).reindex(names, fill_value=0.0)
    vias = {flight: waypoints_of(flight, via) for flight, via in plan.vias.items()}
    bent = names.isin([flight for flight, waypoints in vias.items() if any(left for _, left in waypoints)])
    within = delays.between(flights["earliest"], flights["latest"])
    breaches = {
        "with a route, which this problem does not choose": sorted(plan.routes),
        "with a delay or waypoint, but not in the instance": sorted({*plan.delays, *plan.vias} - set(names)),
        "frozen, but delayed or given waypoints": names[flights["frozen"] & (bent | (delays != 0))],
        "shifted in time beyond max_advance or max_delay": names[~within & ~flights["frozen"]],
        f"with a time shift that is not a multiple of {step:g} s": names[within & (delays % step != 0)],
        "with waypoints, although the parameters allow none": names[
            bent & ~flights["frozen"] & (flights["max_extension"] == 0)
        ],
        "with waypoints that do not each lie in a separate allowed box": [
            flight for flight, waypoints in vias.items() if not _in_boxes(waypoints, tables.parameters)
        ],
    }
    return level_faults(names, tables.lists, replace(plan, routes={}, delays={}, vias={})) + named_faults(breaches)


def _in_boxes(waypoints: list[tuple[float, float]], parameters: Parameters) -> bool:
    """(5) and (6). A box's edge counts to the decimals that plans are written with."""
    parts, reach = parameters.waypoints + 1, parameters.box_length + 0.501 * 10**-VIA_PLACES
    boxes = [round(along * parts) for along, _ in waypoints]
    return len(set(boxes)) == len(boxes) and all(
        0 < box < parts and abs(along - box / parts) <= reach and abs(left) <= parameters.box_width
        for box, (along, left) in zip(boxes, waypoints, strict=True)
    )
