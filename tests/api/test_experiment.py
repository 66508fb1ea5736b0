import pandas as pd
import pytest

import flmodels as fl
from flmodels.problems.colouring.heuristics import tabucol
from tests.cli.test_commands import run_json
from tests.support import assert_same_tables


@pytest.fixture(scope="module")
def day():
    return fl.generate("france", 600, seed=5)


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr(tabucol, "PATIENCE", 2_000)


def test_a_denser_day_holds_copies_at_other_times_and_every_less_dense_day(day, tmp_path):
    some, more = fl.densify(day, 25, out=tmp_path / "day"), fl.densify(day, 150)
    assert (len(some), len(more)) == (750, 1500)
    assert_same_tables(fl.load(tmp_path / "day"), some)
    assert len(some.trajectories.merge(more.trajectories)) == len(some.trajectories)
    tracks = dict(list(some.trajectories.set_index("flight").groupby("flight")))
    leaves = some.flights.set_index("flight")["departure"]
    for copy in some.flights["flight"][600:]:
        original = copy.removesuffix("+1")
        shift = leaves[copy] - leaves[original]
        assert 600 <= abs(shift) <= 3600
        assert (tracks[copy].to_numpy() - tracks[original].to_numpy() == [shift, 0, 0, 0]).all()
    assert fl.densify(some, 100).flights["flight"].is_unique


def test_table_1_counts_what_detection_and_check_do(day):
    table = fl.experiment("table-1", day, denser=[0, 50], windows=[0, 10]).table
    dense = fl.densify(day, 50)
    requested = fl.Plan(dict(zip(dense.flights["flight"], dense.flights["rfl"], strict=True)))
    assert table[["flights", "window"]].to_numpy().tolist() == [[600, 0], [600, 10], [900, 0], [900, 10]]
    last = table.iloc[-1]
    assert last["conflicts_before"] == fl.check(dense, requested, window=10).metrics["conflicts"]
    assert last["conflicts_before"] < last["constraints"] < last["pairs"] == len(fl.conflicts(dense, window=10))


def test_table_2_has_the_best_and_the_mean_of_the_seeds(day):
    found = fl.experiment("table-2", day, denser=[0], shifts=[3, 1], windows=[90], seeds=3)
    results = [fl.solve(day, method="tabucol", max_shift=1, window=90, seed=seed) for seed in range(3)]
    scores = [(result.metrics["conflicts"], result.objective) for result in results]
    row = found.table.iloc[1]
    assert (len(found.runs), len(set(scores))) == (6, 3)
    assert (row["conflicts"], row["cost"]) == min(scores)
    assert [row["mean_conflicts"], row["mean_cost"]] == pytest.approx(pd.DataFrame(scores).mean().tolist())


def test_the_spread_of_deviations_adds_up_to_the_cost(day):
    table = fl.experiment("flows", day, windows=[10]).table
    assert table["model"].tolist() == ["flows", "flights"]
    assert (600 * (table["at_1"] + 2 * table["at_2"] + 3 * table["at_3"])).tolist() == pytest.approx(
        table["cost"].tolist()
    )
    assert table["cost"][0] > 3 * table["cost"][1]


def test_a_wider_window_leaves_fewer_conflicts_under_jitter(day):
    table = fl.experiment("jitter", day, windows=[0, 10], jitters=[0, 5, 15], runs=50).table
    left = table.pivot(index="window", columns="jitter", values="left")
    assert left[0].tolist() == [0, 0]
    assert left.loc[10, 5] == 0 < left.loc[10, 15] < left.loc[0, 15]


@pytest.mark.parametrize(("name", "figure"), [("table-3", False), ("deviations", True)])
def test_the_command_writes_its_files(tmp_path, name, figure):
    given = "--denser 0,50 --windows 0,2 --shifts 1 --seeds 2 --methods tabucol,auto"
    rows = run_json(f"experiment {name} crossing {given} --out {tmp_path}")["rows"]
    assert len(rows) == len(pd.read_csv(tmp_path / f"{name}.csv")) == 8
    assert len(pd.read_csv(tmp_path / f"{name}-runs.csv")) == 16
    assert (tmp_path / f"{name}.png").exists() == figure


@pytest.mark.parametrize(
    ("name", "instance", "given", "cause"),
    [
        ("table-4", "crossing", {}, "choose from: table-1"),
        ("table-3", "wheel", {}, "need trajectories.csv"),
        ("table-3", "crossing", {"window": 2}, "use windows"),
        ("table-2", "crossing", {"jitters": [1]}, "takes no jitters"),
        ("table-2", "crossing", {"shifts": [1.5]}, "must be an integer"),
    ],
)
def test_bad_input(name, instance, given, cause):
    with pytest.raises(fl.InputError, match=cause):
        fl.experiment(name, instance, **given)


def test_a_graph_is_given_its_colours(tmp_path):
    (tmp_path / "pair.col").write_text("p edge 2 1\ne 1 2\n")
    (row,) = run_json(f"experiment table-3 {tmp_path / 'pair.col'} --colours 2 --denser 0 --windows 0 --seeds 1")[
        "rows"
    ]
    assert (row["conflicts"], row["cost"]) == (0, 1)
