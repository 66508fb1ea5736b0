import pandas as pd
import pytest

import flmodels as fl
from tests.problems.knapsack.tiny import frames

# B and C each cost A up to 2, with probabilities 0.8 and 0.5. If both occur, 1 time in 8 their sum is over 3.
DAY = frames([("A", 350, 3), ("B", 350, 9), ("C", 350, 9)], [("A", "B", 2, 1, 0.8), ("A", "C", 2, 1, 0.5)])


def test_a_sweep_of_gamma(tmp_path):
    sweep = fl.sweep(DAY, values=[2, 0, 1.5, 2], out=tmp_path / "price")
    table = sweep.table
    assert table[["gamma", "status", "moved"]].to_numpy().tolist() == [
        [0, "optimal", 0],
        [1.5, "optimal", 0],
        [2, "optimal", 1],
    ]
    assert table["promised_risk"].tolist() == pytest.approx([1 - 0.2 * 0.5, 0.8 * 0.5, 0])
    assert table["simulated_risk"].tolist() == pytest.approx([0.05, 0.05, 0], abs=0.003)
    assert table["simulated_low"][0] < table["simulated_risk"][0] < table["simulated_high"][0]
    assert sweep.results[2].objective == 2

    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "price" / "sweep.csv"), table, check_dtype=False)
    assert (tmp_path / "price" / "sweep.png").read_bytes().startswith(b"\x89PNG")
    price, risk = sweep.figure.axes
    assert price.lines[0].get_xydata().tolist() == [[0, 0], [1.5, 0], [2, 1]]
    assert risk.lines[0].get_xdata().tolist() == table["promised_risk"].tolist()


@pytest.mark.parametrize("problem", ["robust", "chance"])
def test_the_promise_holds_and_safety_has_a_price(problem):
    table = fl.sweep("budgets", problem, runs=20_000).table
    assert set(table["status"]) == {"optimal"}
    assert (table["simulated_low"] <= table["promised_risk"]).all()
    safest_last = table["moved"] if problem == "robust" else table["moved"][::-1]
    assert safest_last.is_monotonic_increasing
    assert safest_last.nunique() > 1


@pytest.mark.parametrize(("method", "status"), [("auto", "infeasible"), ("per-level", "relaxed")])
def test_a_value_with_no_plan_is_a_row(method, status, caplog):
    day = frames([("A", 350, 1), ("B", 350, 1)], [("A", "B", 2, 2, 1)], [("A", 350, 1), ("B", 350, 1)])
    sweep = fl.sweep(day, values=[0.5, 1], method=method)
    assert sweep.table["status"][1] == status
    assert status in str(sweep)
    assert [message[:9] for message in caplog.messages] == ["gamma 1: "] * (2 if status == "infeasible" else 1)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"problem": "knapsack"}, "robust and chance"),
        ({"gamma": 2}, "give its values in values"),
        ({"values": [1, -1]}, "gamma must be"),
        ({"values": []}, "empty"),
        ({"values": 2}, "list of numbers"),
        ({"out": "price.png"}, "give a folder, for sweep.csv"),
        ({"runs": 0}, "runs must be"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(fl.InputError, match=message):
        fl.sweep(DAY, **given)
