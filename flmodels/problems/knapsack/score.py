"""Score a plan from the tables alone. Nothing here is shared with a builder or a search."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from flmodels.core.plan import Plan
from flmodels.core.problem import Score
from flmodels.core.wording import count, examples
from flmodels.problems.faults import level_faults
from flmodels.problems.knapsack.risk import risk_by_budget, running_sum, worst_risk_interval
from flmodels.problems.knapsack.tables import Tables, most_that_fits

Facing = tuple[str, int, float, pd.DataFrame]  # a flight, its level, its budget, and the payments that it faces


@dataclass(frozen=True)
class Account:
    """What a flight is charged, or the risk that it runs, and the least whole raise with which its budget holds."""

    flight: str
    level: int
    budget: float
    figure: float
    raised: int


def score_plan(tables: Tables, plan: Plan) -> Score:
    requested, chance = tables.flights["rfl"], tables.chance
    faults = level_faults(requested.index, tables.lists, plan, whole=tables.only_level is None)
    given = pd.Series(dict(plan.levels), dtype=float).reindex(requested.index)
    # In P^l a flight with no level has been moved off it. Elsewhere it is missing.
    metrics: dict[str, Any] = {
        "moved": int(((given != requested) & (given.notna() | (tables.only_level is not None))).sum())
    }
    if faults:
        return Score(objective=None, metrics=metrics, faults=faults)

    at_risk = list(accounts(tables, exposed(tables, plan)))
    overspent = [account for account in at_risk if account.raised]
    metrics["budgets_raised"] = len(overspent)
    if overspent:
        metrics["raised_by"] = {account.flight: account.raised for account in overspent}
        first = overspent[0]
        fares = (
            f"has a risk of {first.figure:.6g} of exceeding" if chance else f"is charged {first.figure:.12g} against"
        )
        faults = (
            f"{count(len(overspent), 'flight')} over budget: {examples(metrics['raised_by'])}",
            f"{first.flight!r} on level {first.level} {fares} a budget of {first.budget:.12g}",
        )
    if chance:
        worst = metrics["worst_risk"] = max((account.figure for account in at_risk), default=0.0)
        if chance.estimate != "hoeffding":
            interval = worst_risk_interval(worst, chance.samples, len(at_risk))
            metrics["worst_risk_low"], metrics["worst_risk_high"] = interval
    profit = math.fsum(options_of(tables, plan)["profit"])
    return Score(
        objective=int(profit) if profit.is_integer() else profit, metrics=metrics, faults=faults, relaxed=bool(faults)
    )


def accounts(tables: Tables, facing: Iterable[Facing]) -> Iterator[Account]:
    return _risks(tables, facing) if tables.chance else _charges(tables, facing)


def payments_by_flight(tables: Tables, options: pd.DataFrame) -> Iterator[Facing]:
    """For each of these options that has a neighbour among them."""
    return _by_flight(_faced(tables, options))


def exposed(tables: Tables, plan: Plan) -> Iterator[Facing]:
    """Each flight that could overspend at worst, with its level, its budget and the payments that it faces."""
    faced = _faced(tables, options_of(tables, plan))
    nearly = faced.groupby("payer")["penalty"].transform("sum") * (1 + 1e-12) > most_that_fits(faced["budget"])
    for flight, level, budget, payments in _by_flight(faced[nearly]):
        if running_sum(payments["penalty"].to_numpy()) > most_that_fits(budget):
            yield flight, level, budget, payments


def _by_flight(faced: pd.DataFrame) -> Iterator[Facing]:
    for (flight, level, budget), payments in faced.groupby(["payer", "on", "budget"]):
        yield flight, int(level), budget, payments


def options_of(tables: Tables, plan: Plan) -> pd.DataFrame:
    options = tables.lists
    return options[options["level"] == options["flight"].map(dict(plan.levels))]


def _faced(tables: Tables, options: pd.DataFrame) -> pd.DataFrame:
    """The payments between these options, each `on` its level, the largest first."""
    options = options.rename(columns={"level": "on"})
    faced = tables.payments.merge(options.rename(columns={"flight": "payer"}), on="payer")
    faced = faced.merge(options[["flight", "on"]].rename(columns={"flight": "other"}), on=["other", "on"])
    faced = faced[faced["level"].isna() | (faced["level"] == faced["on"])]
    faced = faced.sort_values("level", na_position="last").drop_duplicates(["payer", "other", "on"])
    return faced.sort_values(["penalty", "probability"], ascending=False)


def _charges(tables: Tables, facing: Iterable[Facing]) -> Iterator[Account]:
    gammas, shares = tables.flights["gamma"].to_dict(), tables.flights["share"].to_dict()
    possible = None
    for flight, level, budget, faced in facing:
        charge = running_sum(faced["penalty"].to_numpy() * np.clip(gammas[flight] - np.arange(len(faced)), 0, 1))
        if shares[flight] < 1:
            if possible is None:
                possible = _faced(tables, tables.lists).groupby(["payer", "on"])["penalty"]
            charge = min(charge, shares[flight] * running_sum(possible.get_group((flight, level)).to_numpy()))
        yield Account(flight, level, budget, charge, max(0, math.ceil(charge - most_that_fits(budget))))


def _risks(tables: Tables, facing: Iterable[Facing]) -> Iterator[Account]:
    assert tables.chance
    for flight, level, budget, faced in facing:
        risk = risk_by_budget(flight, faced, tables.chance)
        raised = _least_raise(risk, budget, faced["penalty"].sum(), tables.chance.epsilon)
        yield Account(flight, level, budget, risk(budget), raised)


def _least_raise(risk: Callable[[float], float], budget: float, worst: float, epsilon: float) -> int:
    return bisect_left(range(math.ceil(worst - budget)), True, key=lambda more: risk(budget + more) <= epsilon)
