import itertools
import math

import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from flmodels.problems.interaction.auto import ejection, search as auto
from flmodels.problems.interaction.heuristics import hybrid, hybrid_steps
from flmodels.problems.interaction.local_search import LocalSearch
from tests.problems.interaction import days
from tests.problems.interaction.days import as_requested, knot, line, problem_of, with_columns
from tests.support import points, run_on, solver_param

SEARCHES = ["auto", "hybrid"]
STUCK = {"max_shift": 0, "max_advance": 0, "max_delay": 1, "waypoints": 0}


def rank(metrics):
    return round(metrics["interaction"], 9), metrics["change"]


@pytest.mark.parametrize(("method", "seed", "uncertainty"), [("auto", 0, 3), ("auto", 1, 0), ("hybrid", 3, 2)])
def test_a_plan_with_no_interaction_is_separated_under_every_time_error(method, seed, uncertainty, tmp_path):
    day = knot(seed)
    result = fl.solve(day, "interaction", method=method, uncertainty=uncertainty, moves=600, out=tmp_path / "plan.csv")
    assert result.objective == 0
    fl.apply(day, tmp_path / "plan.csv", out=tmp_path / "planned")

    def least_gap(instance):
        return min(np.abs(gaps).min(initial=np.inf) for gaps in days.time_gaps(instance).values())

    # Two errors within ± t_ε bring flights closer in time by the uncertainty at most.
    assert least_gap(day) < 1
    assert least_gap(fl.load(tmp_path / "planned")) > 60 * uncertainty
    flown = fl.simulate(day, result.plan, jitter=uncertainty / 2, runs=200)
    assert flown.conflicts.most == flown.conflicts.expected == 0 < flown.conflicts_before.expected


@pytest.mark.slow
@pytest.mark.parametrize("method", [*SEARCHES, "options"])
def test_every_plan_keeps_its_limits(method):
    none = [None] * 4
    day = with_columns(
        knot(2),
        frozen=[True, None, None, False, *none],
        max_advance=[None, 0, None, None, *none],
        max_delay=[None, None, 0.5, 9, *none],
        max_shift=[*none, 0, 2, None, None],
        max_extension=[*none, None, None, 0, 0.03],
    )
    day = with_columns(day, ceiling=day.flights["rfl"].where(day.flights.index == 6))
    limits = {"max_delay": 2, "max_advance": 3, "max_shift": 1, "max_extension": 0.01, "delay_step_s": 30}
    limits |= {"waypoints": 2, "box_width": 0.08, "box_length": 0.05}
    before, used = days.by_flight(fl.apply(day, as_requested(day))), set()
    for seed in range(3):
        run = {"menu_seed": seed} if method == "options" else {"moves": 150, "seed": seed}
        plan = fl.solve(day, "interaction", method=method, **run, **limits).plan
        table, after = plan.to_frame().reindex(columns=["level", "delay_s", "via"]), days.by_flight(fl.apply(day, plan))
        levels = table["level"] - day.flights["rfl"]
        assert table["delay_s"].between([0, 0, *[-180] * 6], [0, 120, 30, 540, *[120] * 4]).all()
        assert (table["delay_s"] % 30 == 0).all()
        assert levels.between([0, -10, -10, -10, 0, -20, -10, -10], [0, 10, 10, 10, 0, 20, 0, 10]).all()
        longer = np.array([days.length_nm(after[name]) / days.length_nm(before[name]) - 1 for name in before])
        assert (longer <= np.array([0, *[0.01] * 5, 0, 0.03]) + 1e-9).all()
        assert not {"F0", "F6"} & plan.vias.keys()
        for waypoint in " ".join(plan.vias.values()).split():
            along, left = map(float, waypoint.split(":"))
            assert min(abs(along - 1 / 3), abs(along - 2 / 3)) <= 0.05
            assert abs(left) <= 0.08
        used |= {
            name for name, any_ in {"t": table["delay_s"].any(), "l": levels.any(), "w": plan.vias}.items() if any_
        }
    assert used == {"t", "l", "w"}


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize(
    ("seed", "solver"), [solver_param(name, n) for n, name in enumerate(["highs", "scip", "cpsat"])]
)
@pytest.mark.parametrize("limits", [{}, {"max_delay": 2, "max_advance": 2, "max_shift": 0}])
def test_options_agrees_with_enumeration(seed, solver, limits):
    day = knot(seed + 6, 4)
    problem = problem_of(day, menu=3, menu_seed=seed, **limits)
    plans = days.plans_on_menu(problem)
    best = min(rank(problem.score(plan).metrics) for plan in plans)
    result = fl.solve(day, "interaction", method="options", solver=solver, menu=3, menu_seed=seed, **limits)
    assert len({str(plan.to_frame()) for plan in plans}) == 81
    assert rank(result.metrics) == pytest.approx(best)
    assert (result.bound, result.metrics["bound_holds_for"]) == (pytest.approx(best[0]), "the menu")
    # A plan off the menu may do better, unless there is nothing left to gain.
    assert result.status == ("feasible" if best[0] else "optimal")
    assert "proven optimal for the menu" in " ".join(result.messages)


@pytest.mark.slow
def test_a_menu_of_every_choice_proves_the_optimum_and_the_searches_find_it():
    day = knot(0, 4)
    problem = problem_of(day, **STUCK)
    delays = (
        dict(zip(day.flights["flight"], own, strict=True)) for own in itertools.product([0, 20, 40, 60], repeat=4)
    )
    best = min(rank(problem.score(as_requested(day, delays=own)).metrics) for own in delays)
    exact = fl.solve(day, "interaction", method="options", warm_start="auto", **STUCK)
    assert best[0] > 0
    assert (exact.status, rank(exact.metrics)) == ("optimal", pytest.approx(best))
    assert "bound_holds_for" not in exact.metrics
    for method in SEARCHES:
        found = fl.solve(day, "interaction", method=method, moves=1_000, **STUCK)
        assert (found.status, found.objective) == ("feasible", pytest.approx(best[0]))


def trailing(lag):
    return fl.from_frames(trajectories=points(A=line(0, (0, 0), (0, 0.1), seconds=40), B=[(lag, 0, 0.18, 35_000)]))


@pytest.mark.parametrize("method", [*SEARCHES, "options"])
def test_a_trace_of_interaction_is_not_taken_for_none(method):
    day, limits = trailing(219.5), {**STUCK, "uncertainty": 3}
    result = fl.solve(day, "interaction", method=method, **({} if method == "options" else {"moves": 50}), **limits)
    assert result.objective == 0 < result.metrics["interaction_before"] < 1e-7
    assert "e-08" in str(result)


@pytest.mark.parametrize("solver", [solver_param(name) for name in ("highs", "scip", "cbc")])
def test_no_solver_keeps_a_trace_that_is_below_its_tolerances(solver):
    result = fl.solve(trailing(219.98), "interaction", method="options", solver=solver, uncertainty=3, **STUCK)
    assert 0 < result.metrics["interaction_before"] < 1e-11
    assert (result.status, result.objective, result.metrics["change"]) == ("optimal", 0, pytest.approx(1 / 3))


def test_flights_that_are_held_to_another_level_give_a_bound():
    day = fl.from_frames(trajectories=points(A=line(0, (0, 0), (0, 1)), B=line(0, (0, 1), (0, 0), 37_000)))
    day = fl.from_frames(**day.tables, levels=pd.DataFrame({"flight": ["A", "B"], "level": 360}))
    result = fl.solve(day, "interaction", **STUCK | {"max_delay": 0})
    assert (result.status, result.metrics["interaction_before"]) == ("optimal", 0)
    assert result.bound == result.objective > 0


@pytest.mark.parametrize("method", [*SEARCHES, "options"])
def test_a_run_with_no_time_says_so(method):
    result = fl.solve("crossing", "interaction", method=method, time_limit=0, warm_start="auto")
    assert result.messages[0] == "no warm start was found"
    assert "the time limit was reached" in result.messages[1]


def test_a_bound_of_none_proves_no_trace():
    day = with_columns(trailing(219.5), frozen=[0, 1], max_advance=0)
    result = fl.solve(day, "interaction", moves=20, **{**STUCK, "uncertainty": 3})
    assert (result.status, result.bound) == ("feasible", 0)
    assert 0 < result.objective < 1e-7


@pytest.mark.parametrize("method", SEARCHES)
def test_where_none_is_out_of_reach_the_pairs_are_named(method):
    day = with_columns(fl.load("crossing"), frozen=[1, 1, 0, 0, 0, 0])
    result = fl.solve(day, "interaction", method=method, moves=300)
    assert result.metrics["remaining_pairs"] == [["EAST", "NORTH", result.objective]]
    assert result.messages[-1] == "interaction remains in 1 pair: 'EAST' and 'NORTH'"
    assert (result.status, result.bound) == (("optimal", result.objective) if method == "auto" else ("feasible", None))
    checked = fl.check(day, result.plan, "interaction")
    assert (checked.status, checked.messages[-1]) == ("feasible", result.messages[-1])


@pytest.mark.slow
def test_auto_undoes_change_down_to_the_least():
    day, limits = knot(4, 5), {"waypoints": 0, "max_delay": 8, "max_advance": 8, "delay_step_s": 120, "max_shift": 1}
    wasteful = fl.solve(day, "interaction", method="hybrid", **limits)
    exact = fl.solve(day, "interaction", method="options", menu=27, **limits)
    undone = fl.solve(day, "interaction", warm_start=wasteful.plan, moves=2_000, **limits)
    assert (exact.status, undone.status, undone.solver) == ("optimal", "optimal", None)
    assert exact.metrics["change"] == undone.metrics["change"] < wasteful.metrics["change"]


def test_a_day_with_no_interaction_is_left_alone():
    day = fl.from_frames(trajectories=points(A=line(0, (0, 0), (0, 1)), B=line(3_000, (0, 1), (0, 0))))
    for method in [*SEARCHES, "options"]:
        assert fl.solve(day, "interaction", method=method).plan == as_requested(day)


@pytest.mark.parametrize("method", SEARCHES)
def test_a_seed_and_moves_repeat_a_run(method):
    plans = [fl.solve(knot(0, 14), "interaction", method=method, moves=100, seed=seed).plan for seed in (1, 1, 2)]
    assert plans[0] == plans[1] != plans[2]


@pytest.mark.parametrize("method", SEARCHES)
def test_ctrl_c_keeps_the_best_plan(method, monkeypatch, tmp_path):
    def interrupt(search, note=LocalSearch.note):
        note(search)
        if search.moves:
            raise KeyboardInterrupt

    monkeypatch.setattr(LocalSearch, "note", interrupt)
    with pytest.raises(fl.Interrupted) as stop:
        fl.solve(knot(0), "interaction", method=method, out=tmp_path / "plan.csv", moves=10**6, **STUCK)
    kept = fl.check(knot(0), tmp_path / "plan.csv", "interaction", **STUCK)
    assert kept.objective == stop.value.result.objective < kept.metrics["interaction_before"]


def test_ctrl_c_in_the_first_fit_keeps_the_flights_that_are_placed(monkeypatch, ctrl_c):
    def settle_one(*arguments):
        ctrl_c()
        return ejection.put_back(*arguments)

    monkeypatch.setattr(auto, "put_back", settle_one)
    with pytest.raises(fl.Interrupted) as stop:
        fl.solve(knot(0), "interaction")
    assert stop.value.result.metrics["modified"] == 1


def test_hybrid_cools_and_reheats_as_the_paper_says(monkeypatch):
    calls, rises = [], []

    def watched(traffic, chances, heat, threshold, local_steps, count):
        calls.extend([(heat, chances.anneal, chances.local)] * count)
        return count

    def disturbed(*arguments):
        rises.append(hybrid_steps.attempt(*arguments))
        return rises[-1]

    monkeypatch.setattr(hybrid, "iterate", watched)
    monkeypatch.setattr(hybrid, "attempt", disturbed)
    fl.solve(knot(0), "interaction", method="hybrid", moves=1_241, iterations=2)
    worse = [rise for rise in rises[1:] if 0 < rise < math.inf]
    assert len(worse) == 100
    assert math.exp(-np.mean(worse) / calls[0][0]) == pytest.approx(0.3)
    # 0.99 ** 619 is the first power below 1 / 500.
    share = np.repeat([*0.99 ** np.arange(619), 1, 0.99], 2)[:1_241]
    expected = np.column_stack([calls[0][0] * share, 0.9 - 0.1 * share, 0.6 - 0.2 * share])
    assert np.array(calls) == pytest.approx(expected)


def test_the_local_search_works_on_the_flight_and_then_on_its_rivals(monkeypatch):
    run = LocalSearch(problem_of(fl.load("crossing")).data(), run_on(None), None)
    tried = []
    monkeypatch.setattr(hybrid_steps, "attempt", lambda traffic, flight, chances, most: tried.append((flight, most)))
    worst = int(run.traffic.interaction.argmax())
    hybrid_steps.iterate(
        run.traffic, hybrid_steps.Chances(0.3, 0.3, 1.0, 1.0), 9.0, run.traffic.interaction[worst], 5, 1
    )
    pairs = run.data.tables.as_requested.query(f"a == {worst} or b == {worst}")
    assert tried[0][0] == worst
    assert tried[0][1] > 0
    assert tried[1:6] == [(worst, 0)] * 5
    assert sorted(tried[6:]) == [(other, 0) for other in sorted(pairs["a"] + pairs["b"] - worst) for _ in range(5)]


@pytest.mark.parametrize(
    ("chances", "column"),
    [
        ({"p_route": 1, "p_level": 0}, "bent"),
        ({"p_route": 0, "p_level": 1}, "moved"),
        ({"p_route": 0, "p_level": 0}, "delayed"),
    ],
)
def test_hybrid_changes_only_what_it_is_given_a_chance_to(chances, column):
    metrics = pd.Series(fl.solve("crossing", "interaction", method="hybrid", moves=20, **chances).metrics)
    assert metrics[column] == metrics[["bent", "moved", "delayed"]].sum() > 0
