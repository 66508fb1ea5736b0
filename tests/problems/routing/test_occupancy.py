"""Cases worked out on paper. On the equator and on a meridian a degree is 60.04 NM, so 360 kt fly it in 600.4 s."""

import pandas as pd
import pytest

import flmodels as fl
from flmodels.run.case import Case


def day(places, **flights):
    """flight=(route, departure)"""
    return fl.from_frames(
        flights=pd.DataFrame(
            {"flight": list(flights), "rfl": 350, "speed_kt": 360, "departure": [at for _, at in flights.values()]}
        ),
        waypoints=pd.DataFrame([(n, *p) for n, p in places.items()], columns=["waypoint", "latitude", "longitude"]),
        routes=pd.DataFrame({"flight": list(flights), "route": "only", "waypoints": [w for w, _ in flights.values()]}),
    )


def occupied(instance, slot=0, **parameters):
    """flight -> its (area, period)s, on which the builders' data and the score must agree."""
    problem = Case("route-level", instance, {"max_shift": 0, "slots": slot, **parameters}).problem
    cells = {flight: set() for flight in instance.flights["flight"]}
    for (area, period, _), options in problem.data().occupants.items():
        for flight, _, _, late in options:
            if late == slot:
                cells[flight].add((area, period))
    visits = problem.scorer.visits(problem.scorer.as_requested().assign(slot=slot))
    names, areas = list(cells), problem.tables.day.areas["name"]
    scored = [(names[visit.flight], areas[visit.area], visit.period) for visit in visits.itertuples()]
    assert sorted(scored) == sorted((flight, *cell) for flight in cells for cell in cells[flight])
    return cells


LINE = {"A": (0, 0), "NEAR": (0, 0.2), "FAR": (0, 1), "B": (0, 2)}
CROSS = {"W": (0, -1), "E": (0, 1), "S": (-2, 0), "N": (1, 0)}


def test_a_flight_is_seen_in_its_take_off_period():
    # NEAR comes after 120 s, and FAR after 600 s. Airports are no areas.
    instance = day(LINE, F=("A NEAR FAR B", 3_600), G=("A NEAR FAR B", 3_750), H=("A NEAR FAR B", 3_790))
    early, late = {("NEAR", 12), ("FAR", 14)}, {("NEAR", 13), ("FAR", 14)}
    assert occupied(instance) == {"F": early, "G": early, "H": late}
    metrics = fl.solve(instance, "route-level", max_shift=0).metrics
    assert [metrics[name] for name in ("max_cluster", "excess", "conflict_points")] == [3, 3, 2]
    assert metrics["conflicts_per_flight"] == 5 / 3
    # As printed, only NEAR in period 12 counts.
    worst = [fl.solve(instance, "equitable", max_shift=0, count=count).objective for count in ("flown", "printed")]
    assert worst == [2, 1]


def test_a_crossing_is_an_area():
    # F reaches it at 700 + 600 s, G at 250 + 1,201 s, and H at 300 + 1,201 s.
    instance = day(CROSS, F=("W E", 700), G=("S N", 250), H=("S N", 300))
    assert occupied(instance) == {"F": {("X1", 4)}, "G": {("X1", 4)}, "H": {("X1", 5)}}


def test_links_that_no_candidate_uses_make_no_crossing():
    tables = day(CROSS, F=("W E", 0)).tables
    airways = pd.DataFrame({"from": ["W", "S"], "to": ["E", "N"]})
    assert occupied(fl.from_frames(**tables, airways=airways)) == {"F": set()}


def test_a_link_that_ends_on_another_meets_it_unless_at_an_airport():
    places = {"W": (0, -1), "E": (0, 1), "T": (0, 0), "S": (-1, 0), "Z": (-1, 1)}
    assert occupied(day(places, F=("W E", 0), G=("S T Z", 0)))["F"] == {("T", 2)}
    assert occupied(day(places, F=("W E", 0), G=("S T", 0))) == {"F": set(), "G": set()}


def test_areas_merge_around_their_founder_and_do_not_chain():
    # Q is 4.2 NM from P, and R as far again. The crossing is 1.8 NM from P.
    places = {"A": (0, -1), "P": (0, 0), "Q": (0, 0.07), "R": (0, 0.14), "B": (0, 1), "S": (-1, 0.03), "N": (1, 0.03)}
    instance = day(places, F=("A P Q R B", 0), G=("A P Q R B", 270), H=("S N", 0))
    # G passes P at 870 s and Q at 912 s, so it is in that area in two periods.
    assert occupied(instance) == {"F": {("P", 2), ("R", 2)}, "G": {("P", 2), ("P", 3), ("R", 3)}, "H": {("P", 2)}}


@pytest.mark.parametrize(
    "departures",
    [(300, 86_100, 86_700), ("2026-06-01T00:05:00Z", "2026-06-02T01:55:00+02:00", "2026-06-02T00:05:00Z")],
)
def test_periods_run_on_past_midnight(departures):
    instance = day(LINE, **{name: ("A FAR B", at) for name, at in zip("FGH", departures, strict=True)})
    assert occupied(instance) == {"F": {("FAR", 3)}, "G": {("FAR", 289)}, "H": {("FAR", 291)}}


def test_periods_widening_and_slots():
    instance = day(LINE, F=("A NEAR FAR B", 0))
    assert occupied(instance, period=7)["F"] == {("NEAR", 0), ("FAR", 1)}
    assert occupied(instance, period=0.5)["F"] == {("NEAR", 4), ("FAR", 20)}
    assert occupied(instance, slot=2)["F"] == {("NEAR", 2), ("FAR", 4)}
    assert occupied(instance, widen=1)["F"] == {(a, t + n) for a, t in (("NEAR", 0), ("FAR", 2)) for n in (-1, 0, 1)}


def test_a_slot_costs_one_and_is_written_in_seconds():
    result = fl.solve(day(LINE, F=("A FAR B", 0), G=("A FAR B", 0)), "route-level", slots=1)
    assert (result.metrics["cost"], sorted(result.plan.delays.values())) == (1, [0, 300])


def test_a_crossing_on_the_date_line():
    places = {"W": (0, 179), "E": (0, -179), "S": (-1, 180), "N": (1, 180), "FS": (-1, 0), "FN": (1, 0)}
    instance = day(places, F=("W E", 0), G=("S N", 0), OPPOSITE=("FS FN", 0))
    assert occupied(instance) == {"F": {("X1", 2)}, "G": {("X1", 2)}, "OPPOSITE": set()}
