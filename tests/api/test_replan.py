import random

import pandas as pd
import pytest

import flmodels as fl
from tests.cli.test_commands import RESULT_KEYS, run_json
from tests.support import TinyColouring, points


def crossing_day():
    """A flies east. B and C cross its track ten and twenty minutes before it comes."""
    tracks = points(
        A=[(36000, 45, 0, 35000), (39600, 45, 10, 35000)],
        B=[(35400, 41.6, 5, 35000), (39000, 48.6, 5, 35000)],
        C=[(34800, 41.6, 5.05, 35000), (38400, 48.6, 5.05, 35000)],
    )
    return fl.from_frames(trajectories=tracks), fl.Plan(dict.fromkeys("ABC", 350))


def changes(**columns):
    return pd.DataFrame(columns)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "clique"])
def test_it_changes_the_fewest_flights_as_enumeration_does(method):
    for seed in range(12):
        case, rng = TinyColouring(seed), random.Random(seed)
        earlier, names = rng.choice(list(case.plans())), list(case.costs)
        leaves = dict(zip(names, rng.sample(range(1000, 9000, 1000), len(names)), strict=True))
        day = fl.from_frames(
            **case.instance.tables | {"flights": case.instance.flights.assign(departure=leaves.values())}
        )
        gone = names[0]
        result = fl.replan(
            day, fl.Plan(earlier), changes(flight=[gone], cancelled=1), now=3000, method=method, max_shift=1
        )

        case.pairs = [pair for pair in case.pairs if gone not in pair]
        del case.costs[gone]
        kept = [
            plan for plan in case.plans() if all(plan[name] == earlier[name] for name in plan if leaves[name] <= 3000)
        ]
        ranks = [(case.score(plan)[0], sum(plan[name] != earlier[name] for name in plan)) for plan in kept]
        assert dict(result.plan.levels) in kept
        assert (result.status, result.metrics["conflicts"], result.objective) == ("optimal", *min(ranks))
        same = [name for name, level in result.plan.levels.items() if level == earlier[name]]
        rivals = [case.score(plan) for plan in kept if all(plan[name] == earlier[name] for name in same)]
        assert case.score(result.plan.levels) == pytest.approx(min(rivals))


def test_a_delay_makes_a_conflict_that_the_flight_still_on_the_ground_must_avoid():
    day, plan = crossing_day()
    assert fl.replan(day, plan).metrics["changed"] == 0
    late = changes(flight=["C"], delay_min=20.1)
    result = fl.replan(day, plan, late, now="10:00")
    assert (result.metrics["conflicts_before"], result.metrics["conflicts"], result.metrics["departed"]) == (1, 0, 2)
    assert [abs(result.plan.levels[name] - 350) for name in "ABC"] == [0, 0, 10]
    too_late = fl.replan(day, plan, late, now="10:30").metrics
    assert (too_late["changed"], too_late["conflicts"], too_late["conflicts_of_departed"]) == (0, 1, 1)


def test_the_command_writes_a_plan_and_the_day_to_check_it_on(tmp_path):
    day, plan = crossing_day()
    (tmp_path / "changes.csv").write_text("Flight;Canceled;Delay min\nC;yes;\nB;no;10,1\n")
    files = fl.save(day, tmp_path / "day"), fl.save(plan, tmp_path / "old.csv"), tmp_path / "changes.csv"
    result = run_json(f"replan {' '.join(map(str, files))} --out {tmp_path}/new.csv --day-out {tmp_path}/now")
    assert set(result) == set(RESULT_KEYS)
    assert {"cancelled": 1, "delayed": 1, "changed": 1, "cost": 1}.items() <= result["metrics"].items()
    checked = fl.check(tmp_path / "now", tmp_path / "new.csv")
    assert (checked.status, checked.metrics["conflicts_before"], checked.metrics["conflicts"]) == ("feasible", 1, 0)
    with pytest.raises(fl.InputError, match="is an input"):
        fl.replan(*files, out=files[1])


@pytest.mark.parametrize(("now", "departed"), [("23:10", 1), ("01:00", 2), ("900s", 0), (90_000, 2)])
def test_a_time_of_day_belongs_to_a_night_that_crosses_midnight(now, departed):
    flights = pd.DataFrame({"flight": list("ABCDE"), "rfl": 350, "departure": [79200, 82800, 84600, 88200, 91800]})
    day = fl.from_frames(flights=flights, conflicts=pd.DataFrame({"flight_a": ["B"], "flight_b": ["E"]}))
    result = fl.replan(day, fl.Plan({"A": 350}), changes(flight=["A", "C"], cancelled=True), now=now)
    assert result.metrics["departed"] == departed


def test_a_duration_is_a_delay_and_any_method_ends_on_the_cheapest_level():
    day, plan = crossing_day()
    late = changes(flight=["C"], delay_min=pd.Timedelta("20min"), delay_reason="snow")
    for seed in range(4):
        metrics = fl.replan(day, plan, late, method="tabucol", seed=seed).metrics
        assert (metrics["conflicts_before"], metrics["changed"], metrics["cost"]) == (1, 1, 1)


def test_a_newer_instance_may_have_other_flights():
    day, _ = crossing_day()
    result = fl.replan(day, fl.Plan({"A": 360, "B": 350, "GONE": 350}))
    assert result.plan.levels == {"A": 360, "B": 350, "C": 350}
    assert ["GONE" in result.messages[0], "'C'" in result.messages[1]] == [True, True]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"changes": changes(flight=["X"], cancelled=1)}, "unknown flight 'X'"),
        ({"changes": changes(flight=["A"], cancelled=0, delay=5)}, "'delay' is not read"),
        ({"changes": changes(flight=["A", "A"], delay_min=5)}, "listed twice"),
        ({"changes": changes(flight=list("ABC"), cancelled=True)}, "every flight is cancelled"),
        ({"now": "1030"}, "time of day or seconds"),
        ({"now": "10.30"}, "time of day or seconds"),
        ({"out": "same", "day_out": "same"}, "the updated instance will be written there"),
        ({"now": "noon"}, "now must be"),
        ({"now": "2018-01-01T10:00Z"}, "more than a day away"),
        ({"flows": True}, "does not support flows"),
        ({"plan": fl.Plan({"A": 390})}, "flags that it was made with"),
        ({"plan": fl.Plan({"X": 350})}, "none of its flights"),
    ],
)
def test_bad_input(given, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    day, plan = crossing_day()
    with pytest.raises(fl.InputError, match=cause):
        fl.replan(day, **{"plan": plan, **given})


def test_listed_conflicts_cannot_follow_a_delay():
    plan = fl.solve("wheel").plan
    with pytest.raises(fl.InputError, match="is not valid for other times"):
        fl.replan("wheel", plan, changes(flight=[next(iter(plan.levels))], delay_s=60))
