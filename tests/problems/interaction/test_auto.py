"""The parts of `auto` beyond its moves: the whole menu, the bounds on change, and several threads."""

import itertools

import numpy as np
import pytest

import flmodels as fl
from flmodels.core.stop import Stop
from flmodels.problems.interaction.auto import team
from flmodels.problems.interaction.auto.change_bound import bounds_with_no_interaction
from flmodels.problems.interaction.auto.on_menu import MenuSearch, with_whole_menu
from flmodels.problems.interaction.local_search import LocalSearch
from flmodels.problems.interaction.traffic import traffic_of
from tests.problems.interaction.days import knot, line, plans_on_menu, problem_of, with_columns
from tests.support import points, run_on

TIGHT = {"waypoints": 0, "max_shift": 0, "max_advance": 0, "max_delay": 1, "delay_step_s": 30}
ROOMY = {"waypoints": 0, "max_shift": 0, "max_advance": 6, "max_delay": 6, "delay_step_s": 360}


def rank(metrics):
    return round(metrics["interaction"], 9), round(metrics["change"], 9)


@pytest.mark.parametrize(("seed", "limits"), [(0, TIGHT), (1, TIGHT), (2, ROOMY), (3, ROOMY)])
def test_with_few_choices_auto_proves_the_enumerated_optimum(seed, limits):
    day = knot(seed, 4)
    problem = problem_of(day, **limits)
    best = min(rank(problem.score(plan).metrics) for plan in plans_on_menu(problem))
    result = fl.solve(day, "interaction", **limits)
    assert (result.status, rank(result.metrics)) == ("optimal", pytest.approx(best))
    assert (result.bound, result.metrics["change_bound"]) == pytest.approx(best)

    search = MenuSearch(with_whole_menu(problem.data()), 0)
    for _ in range(8):  # each run draws its own temperatures
        search.improve(500, Stop())
    assert search.rank(search.best) == pytest.approx(rank(problem.score(search.plan()).metrics))
    assert search.rank(search.best)[0] == pytest.approx(best[0])


def test_a_mixture_of_two_choices_is_no_worse_than_either():
    data, rng = with_whole_menu(problem_of(knot(0, 10), **ROOMY).data()), np.random.default_rng(0)
    for _ in range(100):
        search = MenuSearch(data, 0)
        search.best, other = 3 * np.arange(10) + rng.integers(3, size=(2, 10))
        better = min(np.round([search.rank(search.best), search.rank(other)], 9).tolist())
        search.offer(other)
        assert np.round(search.rank(search.best), 9).tolist() <= better


@pytest.mark.quick_on("2-0", "0-0")
@pytest.mark.parametrize(("uncertainty", "max_shift"), [(2, 0), (3, 1), (0, 0), (0.5, 1)])
def test_the_bounds_hold_for_the_least_change_that_a_solver_proves(uncertainty, max_shift):
    limits = {"waypoints": 0, "max_advance": 6, "max_delay": 8, "delay_step_s": 60}
    limits |= {"uncertainty": uncertainty, "max_shift": max_shift}
    for seed in range(2):
        day = knot(seed, 4)
        exact = fl.solve(day, "interaction", method="options", menu=45, **limits)
        bounds = bounds_with_no_interaction(problem_of(day, **limits).data())
        assert (exact.status, exact.objective) == ("optimal", 0)
        assert 0 < bounds["change_bound"] <= exact.metrics["change"] + 1e-9
        assert 0 < bounds["modified_bound"] <= exact.metrics["modified"]


@pytest.mark.parametrize(("lag", "max_advance"), list(itertools.product([0, 50, -70], [0, 60])))
def test_for_one_pair_the_bound_is_the_optimum(lag, max_advance):
    day = fl.from_frames(trajectories=points(A=line(100, (0, -0.6), (0, 0.6)), B=line(100 + lag, (-0.6, 0), (0.6, 0))))
    limits = {"waypoints": 0, "max_shift": 0, "max_advance": max_advance}
    result = fl.solve(with_columns(day, frozen=[0, 1]), "interaction", moves=50, **limits)
    assert result.metrics["change_bound"] == pytest.approx(result.metrics["change"])
    assert (result.metrics["change"] > 1, result.metrics["modified_bound"]) == (True, 1)


def test_a_bend_costs_less_than_any_shift_so_a_pair_that_may_bend_adds_nothing_to_the_bound():
    day = fl.from_frames(trajectories=points(A=line(0, (0, 0), (0, 6), seconds=3_000), B=[(1_500, 0.08, 3, 35_000)]))
    result = fl.solve(day, "interaction", moves=200)
    assert result.objective == result.metrics["change_bound"] == 0 < result.metrics["change"] < 1 / 3


def test_no_copy_for_another_thread_is_begun_that_would_outlast_the_time_limit(monkeypatch):
    monkeypatch.setattr(team, "FLIGHTS_A_THREAD", 2)
    data = problem_of(knot(0, 14)).data()
    state = LocalSearch(data, run_on(None, threads=3), None)
    state.seconds_to_lay = state.run.stop.remaining()
    assert team.Team(state, 14)._making == []


def test_threads_keep_the_running_sums_true(monkeypatch):
    monkeypatch.setattr(team, "FLIGHTS_A_THREAD", 2)
    data, followed, follow = problem_of(knot(0, 14)).data(), [], team._follow
    monkeypatch.setattr(team, "_follow", lambda *given: followed.append(follow(*given)) or followed[-1])
    state = LocalSearch(data, run_on(None, threads=3), None)
    threads = team.Team(state, 14)
    while sum(map(len, followed)) < 100:
        threads.advance(10, 0.9, 0.25, 0.0)
        afresh = traffic_of(data.tables, data.domains, state.traffic.choices, state.traffic.state)
        assert state.traffic.met.tolist() == afresh.met.tolist()
        assert state.traffic.change == pytest.approx(afresh.change)
    threads.close()
