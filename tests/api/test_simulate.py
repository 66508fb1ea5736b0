import itertools
import random

import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from flmodels.airspace.vertical import on_levels
from tests.problems.routing.tiny import miles, tiny, vector
from tests.support import DATA, assert_same_tables, needs_data, points


def as_requested(day):
    return fl.Plan(dict(zip(day.flights["flight"], day.flights["rfl"], strict=True)))


def right_angle(lag):
    """Two flights at 480 kt cross `lag` seconds apart. They conflict if that is within 5 NM × √2, or 53 s."""
    degrees = 80 / miles(vector(0, 0), vector(0, 1))
    east = [(0, 0, -degrees, 35_000), (1200, 0, degrees, 35_000)]
    north = [(lag, -degrees, 0, 35_000), (lag + 1200, degrees, 0, 35_000)]
    return fl.from_frames(trajectories=points(A=east, B=north))


@pytest.mark.parametrize(("lag", "delay"), [(0, 0), (100, 0), (100, -100), (100, 100), (400, 0)])
def test_a_crossing_conflicts_as_often_as_geometry_says(lag, delay):
    errors = np.linspace(-120, 120, 1201)
    chance = (np.abs(lag + delay + errors[:, None] - errors) < 5 * 2**0.5 / 480 * 3600).mean()
    flown = fl.simulate(right_angle(lag), fl.Plan({"A": 350, "B": 350}, delays={"B": delay}), jitter=2, runs=40_000)
    seen = flown.conflicts
    assert seen.expected == pytest.approx(chance, abs=2e-3)
    assert seen.mean == pytest.approx(chance, abs=8e-3)
    assert (seen.on_time, seen.clear, flown.paid["minutes"]) == (
        lag + delay == 0,
        pytest.approx(1 - seen.mean),
        pytest.approx(abs(delay) / 60, abs=1e-3),
    )
    assert fl.simulate(right_angle(lag), fl.Plan({"A": 350, "B": 360})).conflicts.high == 0


@pytest.mark.slow
def test_the_intervals_cover_the_truth_19_times_in_20():
    day = fl.load("crossing")
    seen = [fl.simulate(day, as_requested(day), runs=150, seed=seed).conflicts for seed in range(120)]
    assert 0.89 <= np.mean([one.low <= one.expected <= one.high for one in seen]) <= 0.99
    clear = np.mean([one.clear for one in seen])
    assert np.mean([one.clear_low <= clear <= one.clear_high for one in seen]) >= 0.92


def test_a_rare_conflict_that_no_run_shows_is_within_the_interval():
    seen = fl.simulate(right_angle(285), fl.Plan({"A": 350, "B": 350}), jitter=2, runs=50).conflicts
    assert 0 == seen.mean < seen.expected < seen.high


def test_a_plan_is_safe_up_to_half_its_window():
    day = fl.generate("france", 500)
    result = fl.solve(day, window=10)
    safe, unsafe = (fl.simulate(day, result.plan, jitter=jitter) for jitter in (5, 10))
    assert (safe.conflicts.most, safe.conflicts.high, safe.conflicts.clear_low) == (0, 0, 1)
    assert 0 < unsafe.conflicts.low < unsafe.conflicts.high < unsafe.conflicts_before.low
    assert (safe.paid["levels"], safe.paid["moved"]) == (result.objective, result.metrics["moved"])
    on_time = fl.simulate(day, result.plan, jitter=0).conflicts_before
    assert on_time.low == on_time.high == fl.check(day, result.plan).metrics["conflicts_before"] > 0


def test_the_scenarios_depend_on_the_seed_and_not_on_the_order():
    day = fl.load("crossing")
    backwards = fl.from_frames(flights=day.flights[::-1], trajectories=day.trajectories)
    one, same, other = (fl.simulate(d, as_requested(d), seed=s).counts for d, s in ((day, 1), (backwards, 1), (day, 2)))
    assert list(one) == list(same) != list(other)


def test_listed_conflicts_occur_with_their_probabilities(caplog):
    pairs = [("A", "B", None, 0.5), ("B", "A", None, None), ("A", "C", None, 0.9), ("A", "C", 350, 0.25)]
    pairs += [("B", "C", 360, 1), ("A", "D", None, 1)]
    day = fl.from_frames(
        flights=pd.DataFrame({"flight": list("ABCD"), "rfl": 350}),
        conflicts=pd.DataFrame(pairs, columns=["flight_a", "flight_b", "level", "probability"]),
    )
    flown = fl.simulate(day, fl.Plan({"A": 350, "B": 350, "C": 350, "D": 360}), runs=20_000)
    assert (flown.jitter, flown.conflicts.expected, flown.conflicts_before.expected) == (None, 0.75, 1.75)
    assert flown.conflicts.clear == pytest.approx(0.5 * 0.75, abs=0.01)
    assert "jitter has no effect" in caplog.text
    with pytest.raises(fl.InputError, match="4D planning needs trajectories"):
        fl.simulate(day, fl.Plan(as_requested(day).levels, delays={"A": 60}))


def sampled_conflicts(day):
    """Pairs at one altitude and within 5 NM at some second, from nothing but the table of points."""
    clock = np.arange(day.trajectories["time"].min(), day.trajectories["time"].max())
    tracks = []
    for flight, own in day.trajectories.groupby("flight"):
        where = np.array([vector(*place) for place in own[["latitude", "longitude"]].to_numpy()])
        *position, altitude = (np.interp(clock, own["time"], c, np.nan, np.nan) for c in (*where.T, own["altitude"]))
        level = day.flights.set_index("flight")["rfl"][flight]
        tracks.append(
            (np.array(position) / np.linalg.norm(position, axis=0), np.where(altitude == 100 * level, level, np.nan))
        )
    pairs = itertools.combinations(tracks, 2)
    return sum(((3440.07 * np.linalg.norm(a - b, axis=0) < 5) & (k == m)).any() for (a, k), (b, m) in pairs)


def test_routes_are_flown_as_the_plan_has_them():
    met = 0
    for seed in range(8):
        case, rng = tiny(seed), random.Random(seed)
        options = case.random_options(rng)
        plan = case.plan(options)
        flown, applied = fl.simulate(case.instance, plan, jitter=0, runs=1), fl.apply(case.instance, plan)
        assert flown.conflicts.on_time == sampled_conflicts(applied)
        met += flown.conflicts.on_time
        extra = 0
        for (name, (*_, departure, speed)), (route, level, slot) in zip(case.flights.items(), options, strict=True):
            first, length = (
                sum(miles(case.at[a], case.at[b]) for a, b in itertools.pairwise(path))
                for path, _ in (next(iter(case.routes[name].values())), case.routes[name][route])
            )
            own, left = applied.trajectories.query("flight == @name"), departure + 60 * case.period * slot
            assert own["time"].iloc[[0, -1]].tolist() == pytest.approx([left, left + 3600 * length / speed], abs=0.1)
            assert own["altitude"].max() == 100 * level
            extra += length - first
        assert flown.paid["miles"] == pytest.approx(extra, abs=0.06)
    assert met > 5


def test_what_was_planned_is_what_the_applied_day_requests(tmp_path):
    given = {"slots": 1, "max_shift": 0, "period": 10}
    result = fl.solve("junction", "route-level", **given)
    assert result.metrics["rerouted"] * result.metrics["delayed"] > 0
    fl.apply("junction", result.plan, out=tmp_path / "day")
    again = fl.solve(tmp_path / "day", "route-level", **given).metrics
    assert again["excess_before"] == result.metrics["excess"] < result.metrics["excess_before"]
    applied = fl.load(tmp_path / "day")
    assert list(fl.simulate(applied, as_requested(applied)).counts) == list(fl.simulate("junction", result.plan).counts)


def test_levels_are_applied_and_nothing_else_changes():
    day = fl.generate("france", 300)
    assert_same_tables(fl.apply(day, as_requested(day)), day)
    plan = fl.solve(day, window=30, max_shift=1).plan
    applied = fl.apply(day, plan)
    assert applied.trajectories.groupby("flight")["altitude"].max().to_dict() == {
        flight: 100 * level for flight, level in plan.levels.items()
    }
    pd.testing.assert_frame_equal(*(d.trajectories.drop(columns="altitude") for d in (day, applied)))
    before = fl.check(applied, as_requested(applied), window=60).metrics["conflicts"]
    assert before == fl.check(day, plan, window=60).metrics["conflicts"] > 0


@pytest.mark.slow
@needs_data
def test_a_real_day_keeps_its_conflicts_but_for_the_flights_that_a_note_counts():
    day = fl.load(DATA / "real" / "switzerland-2018-08-01-morning.csv.gz")
    levels = day.flights["rfl"].to_numpy() + np.random.default_rng(0).choice([0, 0, 10, -10, 30], len(day))
    applied = fl.apply(day, fl.Plan(dict(zip(day.flights["flight"], levels, strict=True))))
    assert len(applied.trajectories) == len(day.trajectories)
    noted = set(day.flights["flight"][on_levels(day.trajectories, day.flights, levels)[1]])
    assert f"the inferred cruise of {len(noted)} flights" in applied.notes[0]
    assert len(noted) < 0.02 * len(day)
    before, after = (set(map(tuple, fl.conflicts(d, window=3).iloc[:, :2].to_numpy())) for d in (day, applied))
    assert all(noted.intersection(pair) for pair in before ^ after)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"routes": {"E1": "WEST EAST"}}, "neither listed nor a path on the airways"),
        ({"routes": {"E1": "WEST HUB NORTH"}}, "between its airports"),
        ({"vias": {"E1": "0.5:0.1"}, "routes": {"E1": "1"}}, "which a plan with virtual waypoints cannot have"),
        ({"delays": {"E1": float("nan")}}, "has an invalid delay"),
        ({"delays": {"Z": 60}}, "but no level"),
    ],
)
def test_a_plan_that_cannot_be_flown_is_refused(changes, cause):
    with pytest.raises(fl.InputError, match=cause):
        fl.simulate("junction", fl.Plan(as_requested(fl.load("junction")).levels, **changes))


def test_routes_by_rank_and_through_names_with_spaces():
    day = fl.load("junction")
    spaced = fl.from_frames(**{name: table.replace("UPPER", "HUB UP") for name, table in day.tables.items()})
    paid = [
        fl.simulate(instance, fl.Plan(as_requested(day).levels, routes={"E1": route})).paid["miles"]
        for instance, route in ((day, "WEST UPPER EAST"), (day, "2"), (spaced, "WEST HUB UP EAST"))
    ]
    assert paid[0] == paid[1] == paid[2] > 0


def test_a_plan_for_one_level_flies_alone():
    plan = fl.solve("crossing", "knapsack", level=350).plan
    assert fl.simulate("crossing", plan, partial=True).flights == len(fl.apply("crossing", plan, partial=True)) < 6


def test_the_yardstick_sets_problems_and_plans_side_by_side(tmp_path):
    day = fl.load("junction")
    plans, problems = {"idle": as_requested(day)}, ["colouring", "route-level", "robust"]
    measured = fl.yardstick(day, plans, problems=problems, on_airways=True, jitter=2, slots=1, out=tmp_path)
    table = measured.table.set_index("plan")
    assert list(table.index) == ["idle", *problems]
    assert table["before"].tolist() == pytest.approx([table["expected"]["idle"]] * 4)
    assert (table["mean"]["colouring"], "window=4," in table["parameters"]["colouring"]) == (0, True)
    assert list(table["reach"][problems]) == [3, 2, 1]
    assert table["levels"]["colouring"] > 0 < table["minutes"]["route-level"]
    alone = fl.simulate(day, tmp_path / "plan-route-level.csv", jitter=2)
    assert (table["mean"]["route-level"], table["miles"]["route-level"]) == (alone.conflicts.mean, alone.paid["miles"])
    assert list(pd.read_csv(tmp_path / "yardstick.csv")["plan"]) == list(table.index)
    assert (tmp_path / "yardstick.png").read_bytes().startswith(b"\x89PNG")

    lacking = fl.yardstick(day, problems=["colouring", "equitable"]).table
    assert (list(lacking["status"]), "no trajectories.csv" in lacking["reason"][0]) == (["skipped", "optimal"], True)
