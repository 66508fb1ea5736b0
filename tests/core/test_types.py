import dataclasses
import pickle

import numpy as np
import pytest

import flmodels as fl
from flmodels.core.decimals import common_step, decimal_places
from flmodels.core.status import meets


def test_an_instance_cannot_be_changed_through_its_tables():
    day = fl.load("wheel")
    flights = day.flights
    flights.loc[0, "rfl"] = 10
    day.tables.clear()
    assert day.flights["rfl"].tolist() == [350] * 6
    with pytest.raises(dataclasses.FrozenInstanceError):
        day.name = "other"


def test_a_plan_is_a_read_only_copy():
    levels = {"A": 350}
    plan = fl.Plan(levels)
    levels["A"] = 10
    assert plan.levels == {"A": 350}
    with pytest.raises(TypeError):
        plan.levels["A"] = 10


@pytest.mark.parametrize("level", [350.5, "350", float("nan"), -10])
def test_a_plan_refuses_what_is_no_level(level):
    with pytest.raises(fl.InputError, match="level of flight 'A'"):
        fl.Plan({"A": level})


def test_results_and_instances_survive_pickling():
    day = pickle.loads(pickle.dumps(fl.load("wheel")))
    result = fl.solve(day, method="edge")
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_large_objective_cannot_hide_a_unit():
    assert meets(1e9, 1e9 - 1e-4)
    assert not meets(1e9, 1e9 - 1)
    assert not meets(45_000.0025, 45_000.0023, step=1e-4)
    assert not meets(0, None)


@pytest.mark.parametrize(("objective", "bound", "gap"), [(10, 9, 0.1), (0, 0, 0), (10, None, None), (0, -1, None)])
def test_gap(objective, bound, gap):
    result = fl.check("wheel", fl.Plan(dict.fromkeys(["HUB", *"ABCDE"], 350)))
    assert dataclasses.replace(result, objective=objective, bound=bound).gap == gap


def test_decimal_places():
    values = np.array([0, 3, 0.1 + 0.2, -2.25, 1e-6, 1 / 3, 1 + 1e-9, np.inf])
    assert decimal_places(values).tolist() == [0, 0, 1, 2, 6, 7, 7, 0]
    assert common_step(values[:4]) == 0.01
    assert common_step(values) is None


def test_every_public_name_resolves():
    assert all(callable(getattr(fl, name)) for name in [*fl.__all__, "list"])
    assert "list" not in fl.__all__
