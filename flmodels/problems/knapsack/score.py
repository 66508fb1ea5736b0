"""Score a plan from the tables alone. Nothing here is shared with a builder or a search."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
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


@dataclass(frozen=True)
class _Account:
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

    accounts = list(_risks(tables, plan) if chance else _charges(tables, plan))
    overspent = [account for account in accounts if account.raised]
    metrics["budgets_raised"] = len(overspent)
    if overspent:
        metrics["raised_by"] = {account.flight: account.raised for account in overspent}
        first = overspent[0]
        fares = f"runs a risk of {first.figure:.6g} with" if chance else f"is charged {first.figure:.12g} against"
        faults = (
            f"{count(len(overspent), 'flight')} over budget: {examples(metrics['raised_by'])}",
            f"{first.flight!r} on level {first.level} {fares} a budget of {first.budget:.12g}",
        )
    if chance:
        worst = metrics["worst_risk"] = max((account.figure for account in accounts), default=0.0)
        if chance.estimate != "hoeffding":
            interval = worst_risk_interval(worst, chance.samples, len(accounts))
            metrics["worst_risk_low"], metrics["worst_risk_high"] = interval
    profit = math.fsum(_taken(tables, plan)["profit"])
    return Score(
        objective=int(profit) if profit.is_integer() else profit, metrics=metrics, faults=faults, relaxed=bool(faults)
    )


def exposed(tables: Tables, plan: Plan) -> Iterator[tuple[str, int, float, pd.DataFrame]]:
    """Each flight that could overspend at worst, with its level, its budget and the payments that it faces."""
    faced = _faced(tables, _taken(tables, plan))
    nearly = faced.groupby("payer")["penalty"].transform("sum") * (1 + 1e-12) > most_that_fits(faced["budget"])
    for (flight, level, budget), payments in faced[nearly].groupby(["payer", "on", "budget"]):
        if running_sum(payments["penalty"].to_numpy()) > most_that_fits(budget):
            yield flight, int(level), budget, payments


def _taken(tables: Tables, plan: Plan) -> pd.DataFrame:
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


def _charges(tables: Tables, plan: Plan) -> Iterator[_Account]:
    gammas, shares = tables.flights["gamma"].to_dict(), tables.flights["share"].to_dict()
    possible = None
    for flight, level, budget, faced in exposed(tables, plan):
        charge = running_sum(faced["penalty"].to_numpy() * np.clip(gammas[flight] - np.arange(len(faced)), 0, 1))
        if shares[flight] < 1:
            if possible is None:
                possible = _faced(tables, tables.lists).groupby(["payer", "on"])["penalty"]
            charge = min(charge, shares[flight] * running_sum(possible.get_group((flight, level)).to_numpy()))
        yield _Account(flight, level, budget, charge, max(0, math.ceil(charge - most_that_fits(budget))))


def _risks(tables: Tables, plan: Plan) -> Iterator[_Account]:
    assert tables.chance
    for flight, level, budget, faced in exposed(tables, plan):
        risk = risk_by_budget(flight, faced, tables.chance)
        raised = _least_raise(risk, budget, faced["penalty"].sum(), tables.chance.epsilon)
        yield _Account(flight, level, budget, risk(budget), raised)


def _least_raise(risk: Callable[[float], float], budget: float, worst: float, epsilon: float) -> int:
    return bisect_left(range(math.ceil(worst - budget)), True, key=lambda more: risk(budget + more) <= epsilon)
