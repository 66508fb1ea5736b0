import itertools
import math

import pandas as pd
import pyomo.core as pyo
import pytest

import flmodels as fl
from tests.problems.knapsack.tiny import PROBLEMS, clique, frames
from tests.support import points, write_folder

PAIR = [("A", 350, 1), ("B", 350, 1)]


@pytest.mark.parametrize(
    ("problem", "given", "message"),
    [
        ("robust", {"gamma": -1}, "gamma must be"),
        ("robust", {"gamma": math.nan}, "gamma must be"),
        ("robust", {"gamma": 1.5, "method": "subsets"}, "needs an integer gamma"),
        ("robust-share", {"share": 1.1}, "share must be"),
        ("robust-share", {"protect": ["A", "Q"]}, "unknown flights: 'Q'"),
        ("robust-share", {"protect": "A"}, "list of flights"),
        ("chance", {"epsilon": -0.1}, "epsilon must be"),
        ("chance", {"epsilon": 5}, "epsilon must be"),
        ("chance", {"estimate": "guess"}, "hoeffding, draws, departures"),
        ("chance", {"estimate": "draws", "samples": 0}, "samples must be"),
        ("chance", {"estimate": "draws", "method": "hoeffding"}, "use the method cuts"),
        ("chance", {"estimate": "departures"}, "needs trajectories"),
        ("knapsack", {"level": 360}, "no flight requests level 360; they request 350"),
        ("knapsack", {"penalty": "square"}, "angle, unit"),
        ("knapsack", {"gamma": 2}, "gamma"),
    ],
)
def test_bad_parameters_are_refused(problem, given, message):
    with pytest.raises(fl.InputError, match=message):
        fl.solve("budgets", problem, **given)


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("flights", "budget", -1),
        ("flights", "gamma", -0.5),
        ("flights", "share", 2),
        ("levels", "budget", -1),
        ("conflicts", "penalty_a", -1),
        ("conflicts", "penalty_b", -1),
        ("conflicts", "probability", 1.2),
        ("conflicts", "probability", -0.2),
    ],
)
def test_a_bad_number_is_refused_with_its_place(tmp_path, table, column, value):
    tables = {
        "flights": ["flight,rfl", "B,350", "A,350"],
        "levels": ["flight,level", "B,350", "A,350"],
        "conflicts": ["flight_a,flight_b", "A,B", "B,A"],
    }
    tables[table] = [f"{line},{cell}" for line, cell in zip(tables[table], (column, "", value), strict=True)]
    write_folder(tmp_path, **{name: "\n".join(lines) for name, lines in tables.items()})
    with pytest.raises(fl.InputError, match=rf"{table}\.csv.*line 3.*{column}"):
        fl.solve(tmp_path, "knapsack")


def test_too_many_subsets_are_refused_with_their_number():
    day = frames(*clique([f"F{n}" for n in range(41)], 3))
    with pytest.raises(fl.InputError, match=f"{41 * 3 * math.comb(40, 10):,} subsets"):
        fl.build(day, "robust", method="subsets", gamma=10)


def test_a_repeated_pair_counts_once_and_must_agree():
    day = frames(PAIR, [("A", "B", 1, None, 1), ("B", "A", 0.5, 1, None)])
    assert fl.solve(day, "knapsack").metrics["moved"] == 0
    with pytest.raises(fl.InputError, match="penalty of both 1 and 2"):
        fl.solve(frames(PAIR, [("A", "B", 1, 1, 1), ("B", "A", 1, 2, 1)]), "knapsack")


@pytest.mark.parametrize(("hours", "penalty", "moved"), [(0.5, 3, 0), (0.5, 3.01, 1), (3, 3.2, 0), (3, 3.21, 1)])
def test_the_default_budget_grows_with_the_duration(hours, penalty, moved):
    day = fl.from_frames(
        trajectories=points(A=[(0, 0, 0, 35000), (3600 * hours, 0, 8 * hours, 35000)]),
        flights=pd.DataFrame({"flight": ["A", "B"], "rfl": 350}),
        conflicts=pd.DataFrame({"flight_a": ["A"], "flight_b": "B", "penalty_a": penalty, "penalty_b": 3}),
    )
    assert fl.solve(day, "knapsack").metrics["moved"] == moved


@pytest.mark.slow
def test_unit_penalties_make_gamma_all_or_nothing():
    day, given = fl.generate("france", 500), {"penalty": "unit", "window": 120}
    moved = [fl.solve(day, "robust", gamma=gamma, **given).metrics["moved"] for gamma in (3, 4)]
    assert moved[0] == 0 < moved[1] == fl.solve(day, "knapsack", **given).metrics["moved"]


def test_flags_that_the_tables_override_say_so():
    result = fl.solve("budgets", "knapsack", window=5, penalty="unit")
    assert [message.split(", so ")[1] for message in result.messages] == [
        "window has no effect",
        "penalty has no effect",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_day_with_no_conflict_and_a_level_that_nobody_gets(problem):
    quiet, costly = frames(PAIR, []), frames(PAIR, [], [("A", 350, -1), ("B", 360, 1)])
    for method, reduce in itertools.product(fl.list()["problems"][problem]["methods"], (False, True)):
        given = {"method": method} | ({} if method == "per-level" else {"reduce": reduce})
        assert fl.solve(quiet, problem, **given).objective == 2
        result = fl.solve(costly, problem, level=350, **given)
        assert (result.objective, dict(result.plan.levels)) == (0, {})


def test_check_names_what_is_wrong():
    day = frames(PAIR, [("A", "B", 2.5, 1, 1)])
    assert (
        "'A' on level 350 is charged 2.5 against a budget of 1"
        in fl.check(day, fl.Plan({"A": 350, "B": 350}), "knapsack").faults
    )
    for levels, given in (({"A": 350}, {}), ({"A": 350, "B": 370}, {}), ({"B": 360}, {"level": 350})):
        checked = fl.check(day, fl.Plan(levels), "knapsack", **given)
        assert (checked.status, checked.objective) == ("infeasible", None)
        assert "'B'" in checked.faults[0]


def test_a_row_for_one_level_takes_what_it_lacks_from_the_pairs_row():
    rows = {"flight_a": ["A", "B"], "flight_b": ["B", "A"], "level": [None, 350], "penalty_a": [2, 0]}
    day = fl.from_frames(flights=frames(PAIR, []).flights, conflicts=pd.DataFrame(rows))
    assert "charged 2 " in fl.check(day, fl.Plan({"A": 350, "B": 350}), "knapsack").faults[1]


def test_no_column_is_ignored_in_silence(tmp_path):
    write_folder(
        tmp_path,
        flights="flight,rfl,Budget (min),profit\nA,350,1,2\nB,350,1,2",
        levels="flight,level,cost\nA,350,1",
        conflicts="flight_a,flight_b,penalty\nA,B,2",
    )
    said = " ".join([*fl.load(tmp_path).notes, *fl.solve(tmp_path, "knapsack").messages])
    for part in ("'budget_min', 'profit'", "'penalty_a' and 'penalty_b'", "a cost but no profit"):
        assert part in said
    assert "ignored" not in str(fl.load(points(A=[(0, 0, 0, 35000), (600, 0, 1, 35000)]).assign(track=90)).notes)


def test_a_formulation_with_the_wrong_sense_is_refused(own_registry):
    def minimising(data):
        model = fl.get_builder("knapsack", "tight")(data)
        model.total.sense = pyo.minimize
        return model

    fl.register_formulation("knapsack", "minimising", minimising)
    with pytest.raises(fl.InputError, match="must maximise"):
        fl.solve("budgets", "knapsack", method="minimising")


def test_a_false_claim_that_no_plan_exists_is_caught(own_registry):
    def too_strict(data):
        model = fl.get_builder("knapsack", "tight")(data)
        model.nobody_moves = pyo.Constraint(data.flights, rule=lambda m, i: m.x[i, 350] == 1)
        return model

    fl.register_formulation("knapsack", "too-strict", too_strict, same_problem=True)
    with pytest.raises(fl.SolverError, match="a search found one"):
        fl.solve("budgets", "knapsack", method="too-strict")


def test_a_flight_that_is_missing_from_a_plan_is_not_moved():
    assert fl.check("budgets", fl.Plan({"A": 340, "B": 350}), "knapsack").metrics["moved"] == 1
