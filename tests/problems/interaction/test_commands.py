"""Bad input, and the other commands on 4D plans."""

import highspy
import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from tests.cli.test_commands import RESULT_KEYS, run, run_json
from tests.problems.interaction import days
from tests.problems.interaction.days import as_requested, knot, with_columns
from tests.support import DATA, needs_data, write_folder


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"max_delay": -1}, "max_delay must be a number from 0"),
        ({"max_advance": -60}, "max_advance must be a number from 0"),
        ({"max_extension": -0.1}, "max_extension must be"),
        ({"box_width": -0.1}, "box_width must be"),
        ({"uncertainty": -2}, "uncertainty must be"),
        ({"box_length": 0.125}, "the boxes of the waypoints overlap"),
        ({"waypoints": 4}, "box_length must be below"),
        ({"floor": 10_000}, "a flight level such as 100"),
        ({"detect": "cells"}, "choose from: pieces, points"),
        ({"p_route": 0.7}, "add up to more than 1"),
        ({"cooling": 1}, "between 0 and 1"),
    ],
)
def test_bad_parameters_are_refused(parameters, cause):
    with pytest.raises(fl.InputError, match=cause):
        fl.solve("crossing", "interaction", **parameters)


def test_bad_instances_are_refused():
    with pytest.raises(fl.InputError, match=r"needs trajectories\.csv, or a schedule"):
        fl.solve("wheel", "interaction")
    day = fl.load("crossing")
    for column, cause in (
        ({"max_delay": -5}, "out of range"),
        ({"max_shift": 0.5}, "not an integer"),
        ({"frozen": "x"}, "true"),
    ):
        with pytest.raises(fl.InputError, match=cause):
            with_columns(day, **column)
    elsewhere = fl.from_frames(**day.tables, levels=pd.DataFrame({"flight": ["LATE"], "level": [300]}))
    assert fl.solve(elsewhere, "interaction", moves=20).plan.levels["LATE"] == 300
    with pytest.raises(fl.InputError, match=r"'LATE' is frozen, but levels\.csv leaves out its rfl"):
        fl.solve(with_columns(elsewhere, frozen=True), "interaction")


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"levels": {"EAST": 380}}, "on a level that is not allowed"),
        ({"levels": {"HIGH": 370}}, "on a level that is not allowed"),
        ({"delays": {"HIGH": 20}}, "frozen, but delayed or given waypoints"),
        ({"vias": {"HIGH": "0.5:0.01"}}, "frozen, but delayed or given waypoints"),
        ({"delays": {"EAST": 3_620}}, "beyond max_advance or max_delay"),
        ({"delays": {"EAST": float("nan")}}, "beyond max_advance or max_delay"),
        ({"delays": {"EAST": 30}}, "not a multiple of 20 s"),
        ({"vias": {"EAST": "0.38:0.01"}}, "each lie in a separate allowed box"),
        ({"vias": {"EAST": "0.05:0.01"}}, "each lie in a separate allowed box"),
        ({"vias": {"EAST": "0.5:0.11"}}, "each lie in a separate allowed box"),
        ({"vias": {"EAST": "0.45:0.01 0.55:0.01"}}, "each lie in a separate allowed box"),
        ({"vias": {"EAST": "0.35:0.1 0.4:-0.1 0.65:0.1"}}, "beyond max_extension"),
        ({"routes": {"EAST": "1"}}, "with a route"),
    ],
)
def test_a_plan_beyond_its_limits_fails_its_check(changes, fault):
    day = with_columns(fl.load("crossing"), frozen=[0, 0, 0, 0, 0, 1])
    result = fl.check(day, as_requested(day, **changes), "interaction")
    assert (result.status, result.objective) == ("infeasible", None)
    assert fault in result.faults[0]


@pytest.mark.parametrize("via", ["46.2,2.1", "46.2:2.1", "0,5:0,1", "0.6:0.1 0.3:0.1", "0.5", "0.5:nan", "0:0.1"])
def test_a_malformed_via_is_refused(via):
    day = fl.load("crossing")
    for command, more in ((fl.check, ["interaction"]), (fl.apply, []), (fl.simulate, [])):
        with pytest.raises(fl.InputError, match=r"flight 'EAST' has the via .* ALONG:LEFT"):
            command(day, as_requested(day, vias={"EAST": via}), *more)


def test_a_delay_with_a_point_for_thousands_is_refused(tmp_path):
    (tmp_path / "plan.csv").write_text("flight;level;delay_s;via\nA;350;20;0.5:0.1\nB;350;-1.200;\n")
    with pytest.raises(fl.InputError, match=r"line 3: delay_s '-1\.200' has a point that may mark"):
        fl.load_plan(tmp_path / "plan.csv")


def test_the_means_are_of_absolute_changes_over_the_modified_flights():
    day = fl.load("crossing")
    plan = as_requested(day, {"EAST": 330}, {"EAST": -120, "LATE": 240}, vias={"HIGH": "0.5:-0.1", "FAST": "0.5:0"})
    metrics, percent = fl.check(day, plan, "interaction").metrics, 100 * (np.hypot(1, 0.2) - 1)
    expected = {"modified": 3, "mean_delay_min": 2, "mean_level_shift": 2 / 3, "mean_extension_pct": percent / 3}
    expected["change"] = 6 + 3 * 2 + 2 * percent
    assert {name: metrics[name] for name in expected} == pytest.approx(expected, rel=0.01)
    paid = fl.simulate(day, plan, runs=1).paid
    assert (paid["rerouted"], paid["miles"], paid["minutes"], paid["levels"]) == (1, 2.5, 6, 2)


def test_a_schedule_is_flown_direct_or_on_its_airways(tmp_path):
    flights = "flight,rfl,origin,destination,departure,speed_kt\nA,300,LFPG,LFMN,0,450\nB,300,LFMN,LFPG,0,450\n"
    for day, note in (
        (write_folder(tmp_path / "day", flights=flights), "great-circle track"),
        ("junction", "first route"),
    ):
        result = fl.solve(day, "interaction", moves=100)
        assert result.objective == 0 < result.metrics["interaction_before"]
        assert note in " ".join([*result.messages, *fl.load(day).notes])
        applied = fl.apply(day, result.plan)
        assert fl.check(applied, as_requested(applied), "interaction").objective == 0


def test_scheduled_flights_are_flown_beside_tracked_ones():
    tables = fl.load("crossing").tables
    schedule = {"rfl": 350, "origin": "EGLL", "destination": "EGPH", "departure": 0, "speed_kt": [450, 450, None]}
    tables["flights"] = pd.concat([tables["flights"], pd.DataFrame({"flight": ["S1", "S2", "S3"], **schedule})])
    day = fl.from_frames(**tables)
    result = fl.check(day, as_requested(day), "interaction")
    assert result.metrics["remaining_pairs"][0][:2] == ["S1", "S2"]
    assert "1 flight with no track and no route to fly cannot be in any conflict ('S3')" in result.messages


def test_what_would_mislead_gets_a_note():
    day = with_columns(fl.load("crossing"), rfl=[300, 350, 350, 350, 350, 360], frozen=[0, 0, 0, 0, 0, 1])
    said = " ".join(fl.check(day, fl.Plan(as_requested(day, {"FAST": 340}).levels), "interaction", step_s=30).messages)
    assert "does not cruise at the rfl for 1 flight ('EAST')" in said
    assert "a column delay_s" in said
    assert "--step-s 30" in said
    assert "colouring does not read the column frozen" in fl.check(day, as_requested(day)).messages[0]


def test_a_simulation_of_a_4d_plan_counts_climbs_and_descents():
    day = knot(2, 6)
    plan = as_requested(day, delays={"F1": 40})
    # Two uniform errors within ± 60 s differ by a triangular law.
    lags = np.arange(-120, 121)
    chances = (120 - np.abs(lags)) / 120**2
    expected = sum(chances[np.isin(lags, np.rint(gaps))].sum() for gaps in days.time_gaps(fl.apply(day, plan)).values())
    flown = fl.simulate(day, plan, jitter=1, runs=4_000)
    assert flown.conflicts.expected == pytest.approx(expected, rel=0.02)
    assert flown.conflicts.mean == pytest.approx(expected, rel=0.05)
    assert fl.simulate(day, plan, jitter=1, runs=1, floor=130).conflicts.expected == 0
    assert 0 < fl.simulate(day, plan, jitter=1, runs=1, cruise_only=True).conflicts.expected != flown.conflicts.expected
    with pytest.raises(fl.InputError, match="for 4D plans"):
        fl.simulate(day, fl.Plan(plan.levels), floor=130)


@pytest.mark.slow
def test_the_command_line_goes_from_a_day_to_a_plan_and_back(tmp_path):
    flags = "--problem interaction --uncertainty 3 --max-delay 10 --max-advance 0 --floor FL120 --step-s 30"
    solved = run_json(f"solve crossing {flags} --moves 200 --out {tmp_path}/plan.csv")
    checked = run_json(f"check crossing {tmp_path}/plan.csv {flags}")
    assert set(solved) == set(RESULT_KEYS)
    assert 0 <= solved["metrics"].pop("change_bound") <= checked["metrics"]["change"]
    assert 1 <= solved["metrics"].pop("modified_bound") <= checked["metrics"]["modified"]
    assert (solved["status"], solved["objective"], solved["metrics"]) == ("optimal", 0, checked["metrics"])
    flown = run_json(f"simulate crossing {tmp_path}/plan.csv --jitter 1.5 --floor FL120 --step-s 30")
    assert (flown["flown_on"], flown["conflicts"]["most"]) == ("whole trajectories", 0)
    run_json(f"apply crossing {tmp_path}/plan.csv --step-s 30 --out {tmp_path}/planned")
    assert fl.load(tmp_path / "planned").trajectories.groupby("flight")["time"].diff().max() == 30
    assert run(f"plot crossing {tmp_path}/plan.csv --step-s 30 --out {tmp_path}/plan.png").exit_code == 0
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_shows_tracks_profiles_and_interaction_before_and_after():
    day = fl.load("crossing")
    plan = as_requested(day, {"EAST": 330})
    result, panels = fl.check(day, plan, "interaction"), {axes.get_label(): axes for axes in fl.plot(day, plan).axes}
    for caption, lowest in (("as requested", 350), ("as planned", 330)):
        tracks = [lines for lines in panels[f"map {caption}"].collections if lines.get_gid() != "coastlines"]
        assert sum(len(lines.get_segments()) for lines in tracks) == 6
        drawn = [line for lines in panels[f"profile {caption}"].collections for line in lines.get_segments()]
        assert np.concatenate(drawn)[:, 1].min() == lowest
    totals = [steps.get_data().values.sum() for steps in panels["day"].patches]
    assert totals == pytest.approx([result.metrics["interaction_before"], result.objective])


def test_an_exported_model_is_solved_elsewhere_and_read_back(tmp_path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_abs_gap", 0)
    path = fl.export("crossing", "interaction", method="options", out=tmp_path / "model.lp")
    highs.readModel(str(path))
    highs.run()
    highs.writeSolution(str(tmp_path / "model.sol"), 0)
    read = fl.read_solution("crossing", tmp_path / "model.sol", "interaction")
    assert read.metrics["change"] == pytest.approx(
        fl.solve("crossing", "interaction", method="options").metrics["change"]
    )
    assert read.objective == 0
    assert "this menu of options only" in path.read_text()
    with pytest.raises(fl.InputError, match="must use only the options on the model's menu"):
        fl.solve("crossing", "interaction", method="options", warm_start=read.plan, menu_seed=1)


@pytest.mark.slow
def test_a_comparison_holds_a_menus_bound_only_against_that_menu():
    study = fl.compare(["crossing"], "interaction", methods=["options", "hybrid"], menu=1, time_limit=30)
    rows = study.table.set_index("method")
    assert rows.loc["options", "bound"] > rows.loc["hybrid", "objective"] == 0
    assert rows.loc["options", "status"] == "feasible"
    assert not study.contradictions
    assert study.summary["solved"].sum() == 0


def test_the_experiment_gives_the_papers_tables(tmp_path):
    found = fl.experiment("interaction", "crossing", time_limit=0.6, max_advance=0, out=tmp_path)
    assert list(zip(found.table["uncertainty"], found.table["method"], strict=True)) == [
        (2, "hybrid"),
        (2, "auto"),
        (3, "hybrid"),
        (3, "auto"),
    ]
    for row in found.table.itertuples():
        plan = tmp_path / f"plan-{row.uncertainty}-{row.method}-0.csv"
        metrics = fl.check("crossing", plan, "interaction", uncertainty=row.uncertainty, max_advance=0).metrics
        assert [row.interaction_before, row.mean_delay_min] == [
            metrics["interaction_before"],
            metrics["mean_delay_min"],
        ]
    assert "initial Φ" in (tmp_path / "interaction-table-3.md").read_text(encoding="utf-8")
    assert "time shift, min" in str(found)
    assert found.figure.axes[0].lines[0].get_ydata()[0] == found.table["interaction_before"][0]


@needs_data
def test_a_real_morning_is_separated_and_stays_so_as_a_file():
    day = fl.load(DATA / "real" / "switzerland-2018-08-01-morning.csv.gz")
    result = fl.solve(day, "interaction", uncertainty=3, moves=2_000)
    applied = fl.apply(day, result.plan)
    assert result.objective == fl.check(applied, as_requested(applied), "interaction", uncertainty=3).objective == 0
    assert result.metrics["bent"] > 0


def test_the_yardstick_flies_a_plan_with_its_step():
    plan = fl.Plan(
        dict(fl.load("crossing").flights[["flight", "rfl"]].to_numpy()), vias={"EAST": "0.25:0.09 0.5:-0.09"}
    )
    miles = {
        step: fl.simulate("crossing", plan, runs=2, cruise_only=True, step_s=step).paid["miles"] for step in (20, 110)
    }
    assert fl.yardstick("crossing", {"bent": plan}, runs=2, step_s=110).table["miles"][0] == miles[110] != miles[20]


def test_a_plan_that_changes_nothing_scores_as_one_that_delays_everybody_alike():
    day = fl.load("crossing")
    levels = dict(zip(day.flights["flight"], day.flights["rfl"], strict=True))
    same, later = (fl.check(day, fl.Plan(levels, delays=dict.fromkeys(levels, s)), "interaction") for s in (0, 60))
    assert same.objective == pytest.approx(later.objective)
    assert (same.metrics["pairs"], same.metrics["change"]) == (later.metrics["pairs"], 0)
    assert same.objective > 0
