"""Flows, the limit on an airline's share, and fuel."""

import functools
import itertools
import random
import sys
from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from flmodels.core.stop import Stop
from flmodels.problems.colouring.auto.cut_bound import CutBound
from flmodels.problems.colouring.auto.neighbourhoods import Neighbourhoods
from tests.problems.colouring.graphs import data_of
from tests.support import TinyColouring, points, run_on

EXACT = [("auto", None), ("clique", "highs"), ("edge", "cpsat"), ("cp", None)]
EXACT += [(method, None) for method in ("disjunctive", "order", "cycles", "cp-cliques", "branch-and-price")]


def with_columns(instance, **columns):
    return fl.from_frames(**{**instance.tables, "flights": instance.flights.assign(**columns)})


@functools.cache
class Shared:
    """A tiny day with airlines, and every plan that keeps their limit."""

    def __init__(self, seed):
        self.case, rng = TinyColouring(4 * seed + seed % 2), random.Random(seed)
        self.airline = {name: rng.choice(["A", "A", "B", "C", None]) for name in self.case.costs} | {"F0": "A"}
        self.instance = with_columns(self.case.instance, airline=list(self.airline.values()))
        self.limit = Fraction(1, rng.choice([2, 2, 3]))
        self.parameters = {**self.case.parameters, "airline_share": float(self.limit)}
        self.scores = [self.case.score(plan) for plan in self.case.plans() if self.keeps(plan)]

    def keeps(self, plan):
        borne = Counter()
        for name, costs in self.case.costs.items():
            borne[self.airline[name]] += round(10 * (costs[plan[name]] - min(costs.values())))
        return all(amount <= self.limit * borne.total() for airline, amount in borne.items() if airline)


@pytest.mark.slow
@pytest.mark.parametrize(("method", "solver"), EXACT)
@pytest.mark.usefixtures("loaded_once")
def test_a_limit_on_shares_agrees_with_enumeration(method, solver):
    binding = 0
    for seed in range(14):
        day = Shared(seed)
        start = "auto" if seed % 3 == 0 else None
        result = fl.solve(day.instance, method=method, solver=solver, warm_start=start, **day.parameters)
        assert (result.status, day.keeps(result.plan.levels)) == ("optimal", True)
        assert day.case.score(result.plan.levels) == pytest.approx(min(day.scores))
        binding += min(day.scores) > day.case.optimum()
    assert binding >= 5


@pytest.mark.slow
def test_bounds_and_neighbourhoods_keep_to_the_shares():
    for seed in range(10):
        day = Shared(seed)
        data, (conflicts, cost) = data_of(day.instance, **day.parameters), min(day.scores)
        bound, parts, choice = CutBound(data, 0), Neighbourhoods(data, seed), data.graph.starts[:-1]
        for _ in range(8):
            bound.step(conflicts, Stop().after(60))
        assert bound.bound(conflicts) <= cost + 1e-9
        for parts.size in (3, 3):
            choice = parts.improved(choice, run_on("highs"))
            assert day.keeps(data.plan(choice).levels)


def test_too_few_airlines_to_share_anything_keep_their_cheapest_levels():
    result = fl.solve("france", airline_share=0.01)
    assert (result.status, result.objective) == ("optimal", 0)
    assert result.metrics["conflicts"] == result.metrics["conflicts_before"] > 0


def test_check_fails_just_the_plans_that_break_the_share():
    day = Shared(1)
    plans = random.Random(0).sample(list(day.case.plans()), 12)
    faults = [fl.check(day.instance, fl.Plan(plan), **day.parameters).faults for plan in plans]
    assert [not own for own in faults] == [day.keeps(plan) for plan in plans]
    assert any("pays a share of" in own[0] for own in faults if own)


def test_the_search_alone_keeps_a_tight_share_on_a_generated_day(monkeypatch):
    # The bound would use the rest of the time limit.
    monkeypatch.setattr(
        CutBound, "step", lambda bound, conflicts, stop: vars(bound).update(has_stalled=True, is_for=conflicts)
    )
    day = fl.generate("france", 1200, seed=1)
    free = fl.solve(day, window=10, airline_share=1, moves=10**6)
    limited = fl.solve(day, window=10, airline_share=0.2, moves=10**6)
    assert limited.metrics["largest_share"] <= 0.2 < free.metrics["largest_share"]
    assert limited.metrics["conflicts"] == 0


@pytest.mark.parametrize(
    ("instance", "given", "cause"),
    [
        ("wheel", {"airline_share": 0.5}, "column airline"),
        ("wheel", {"airline_share": 30}, "from 0 to 1"),
        ("france", {"airline_share": 0.5, "method": "tabucol"}, "tabucol does not support"),
        ("wheel", {"flows": True}, "column origin"),
        ("wheel", {"cost": "fuel"}, "column aircraft"),
    ],
)
def test_what_is_missing_is_named(instance, given, cause):
    with pytest.raises(fl.InputError, match=cause):
        fl.solve(instance, **given)


def day_of_flows():
    """Two flights east and two north cross hours apart. A fifth is far away, and a sixth follows the first closely."""

    def east(start, latitude=45):
        return [(start, latitude, 0, 35000), (start + 1200, latitude, 4, 35000)]

    def north(start):
        return [(start, 44, 2, 35000), (start + 1200, 46, 2, 35000)]

    tracks = points(E1=east(0), E2=east(9000), N1=north(20000), N2=north(30000), FAR=east(0, 55), E3=east(10))
    flights = pd.DataFrame({"flight": tracks["flight"].unique(), "origin": list("WWSSXW"), "destination": "Z"})
    return fl.from_frames(flights=flights, trajectories=tracks)


@pytest.mark.parametrize("method", [*dict(EXACT), "lagrangian", "tabucol"])
def test_flows_that_cross_at_any_time_differ_and_the_plan_is_scored_by_flight(method):
    result = fl.solve(day_of_flows(), flows=True, method=method)
    levels = result.plan.levels
    assert levels["E1"] == levels["E2"] == levels["E3"] == levels["FAR"] == 350 != levels["N1"] == levels["N2"]
    expected = {"cost": 2, "flows": 3, "flow_conflicts_before": 1, "flow_conflicts": 0, "conflicts": 1}
    assert expected.items() <= result.metrics.items()


def test_a_plan_by_flights_fails_as_a_plan_by_flows():
    day = day_of_flows()
    result = fl.solve(day)
    assert (result.objective, result.metrics["conflicts"]) == (1, 0)
    assert "not on the level of its flow" in fl.check(day, result.plan, flows=True).faults[0]


def test_flows_meet_as_their_flights_do_with_an_endless_window():
    day = fl.generate("france", 150, seed=3)
    flow = dict(zip(day.flights["flight"], day.flights.groupby(["origin", "destination", "rfl"]).ngroup(), strict=True))
    level = dict(zip(flow.values(), day.flights["rfl"], strict=True))
    pairs = fl.conflicts(day, window=3000)[["flight_a", "flight_b"]].map(flow.get).to_numpy()
    meeting = {frozenset(pair) for pair in pairs if pair[0] != pair[1] and level[pair[0]] == level[pair[1]]}
    requested = fl.Plan(dict(zip(day.flights["flight"], day.flights["rfl"], strict=True)))
    assert fl.check(day, requested, flows=True).metrics["flow_conflicts"] == len(meeting) > 10


@pytest.mark.slow
def test_flows_with_shares_agree_with_enumeration():
    solved = 0
    for seed in range(12):
        day = Shared(seed)
        origins = [f"O{number % 4}" for number in range(len(day.airline))]
        instance = with_columns(day.instance, origin=origins, destination="Z")
        flow = dict(zip(day.airline, zip(origins, instance.flights["rfl"], strict=True), strict=True))
        scores = []
        for plan in filter(day.keeps, day.case.plans()):
            if all(plan[a] == plan[b] for a, b in itertools.combinations(plan, 2) if flow[a] == flow[b]):
                met = [(a, b) for a, b, only in day.case.pairs if plan[a] == plan[b] and only in (None, plan[a])]
                between = {frozenset((flow[a], flow[b])) for a, b in met if flow[a] != flow[b]}
                scores.append((len(between), day.case.score(plan)[1]))
        try:
            result = fl.solve(instance, flows=True, **day.parameters)
        except fl.InputError:
            assert not scores
            continue
        assert result.status == ("optimal" if scores else "infeasible")
        if scores:
            assert (result.metrics["flow_conflicts"], result.objective) == pytest.approx(min(scores))
            solved += 1
    assert solved >= 6


def crossing_pair(types):
    tracks = points(A=[(0, 45, -5, 33000), (3600, 45, 5, 33000)], B=[(0, 41.5, 0, 33000), (3600, 48.7, 0, 33000)])
    flights = pd.DataFrame({"flight": ["A", "B"], "aircraft": types, "speed_kt": 440})
    return fl.from_frames(flights=flights, trajectories=tracks)


def test_fuel_is_what_openap_gives_for_the_cruise():
    import openap

    def burnt(aircraft, level):
        mass = 0.85 * openap.prop.aircraft(aircraft)["mtow"]
        return 3600 * openap.FuelFlow(aircraft).enroute(mass, 440, 100 * level)

    day = crossing_pair(["B77W", "a320"])
    result = fl.check(day, fl.Plan({"A": 300, "B": 350}), cost="fuel")
    extra = burnt("B77W", 300) - burnt("B77W", 330) + burnt("A320", 350) - burnt("A320", 330)
    assert 100 < result.objective == result.metrics["fuel_kg"] == pytest.approx(extra, abs=1)
    assert result.metrics["co2_kg"] == pytest.approx(openap.Emission("A320").co2(extra) / 1000, abs=4)


def test_fuel_moves_flights_to_save_and_fuel_change_moves_only_the_lighter():
    day = crossing_pair(["B77W", "E190"])
    saving, least = (fl.solve(day, cost=cost) for cost in ("fuel", "fuel-change"))
    assert (saving.status, saving.metrics["moved"], np.sign(saving.objective)) == ("optimal", 2, -1)
    assert (least.status, least.metrics["conflicts_before"], least.metrics["moved"]) == ("optimal", 1, 1)
    assert least.plan.levels["A"] == 330


def test_a_type_that_openap_lacks_is_named():
    messages = " ".join(fl.solve(crossing_pair(["DH8D", "*"]), cost="fuel").messages)
    assert "DH8D as AT76" in messages
    assert "whose aircraft type OpenAP does not know ('*')" in messages


def test_fuel_without_openap_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "openap", None)
    with pytest.raises(fl.InputError, match=r"\[fuel\]"):
        fl.solve(crossing_pair("A320"), cost="fuel")
