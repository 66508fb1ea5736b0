import pytest

from flmodels.study.comparison.charts import performance_ratios
from tests.study.rows import analysed, row


def staged(method, status, values, bounds=None):
    goals = list(zip(("R", "excess", "cost"), values, bounds or values, strict=True))
    return row(method, status, values[1], goals=goals)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([row("a", "optimal", 6), row("b", "optimal", 5)], "a on highs (seed 0) claims the optimum 6"),
        ([row("a", "optimal", 5.001), row("b", "feasible", 5)], "but b on highs (seed 0) has a checked plan with 5"),
        ([row("a", "unknown", None, 6), row("b", "feasible", 5)], "claims a bound of 6"),
        ([row("a", "optimal", 5, maximise=True), row("b", "feasible", 6, maximise=True)], "claims the optimum 5"),
        ([row("a", "infeasible"), row("b", "feasible", 5)], "says that no plan exists"),
        ([row("a", "feasible", 9, model_lp_bound=5.5), row("b", "feasible", 5)], "has the LP bound 5.5"),
        ([row("a", "optimal", 6, same=False), row("a", "optimal", 5, same=False, seed=1)], "claims the optimum 6"),
        ([row("a", "optimal", 6), row("b", "feasible", 5, same=False)], "claims the optimum 6"),
        ([row("a", "feasible", 6, refuted=["its bound fell"])], "its bound fell"),
        ([row("a", "failed-check", reason="its plan fails")], "its plan fails"),
        ([staged("a", "optimal", (2, 3, 7)), staged("b", "optimal", (2, 3, 6))], "7 for cost"),
        (
            [staged("a", "feasible", (2, 5, 0), (1, 4, 0)), staged("b", "feasible", (1, 3, 9), (1, 0, 0))],
            "4 for excess",
        ),
    ],
)
def test_a_claim_that_a_plan_refutes_is_found_and_is_no_solve(rows, said):
    analysis = analysed(*rows)
    (contradiction,) = analysis.audit.contradictions
    assert said in contradiction
    assert analysis.times["a on highs"].isna().iloc[0]


@pytest.mark.parametrize(
    "rows",
    [
        [row("a", "optimal", 5 + 1e-9), row("b", "optimal", 5)],
        [row("a", "optimal", 6), row("b", "optimal", 5, instance="other")],
        [row("a", "feasible", 5, 7, maximise=True), row("b", "optimal", 6, maximise=True)],
        [row("a", "infeasible"), row("b", "relaxed", 5)],
        # Less excess is no refutation where it comes with a larger cluster.
        [staged("a", "optimal", (2, 5, 7)), staged("b", "feasible", (3, 1, 0), (1, 0, 0))],
    ],
)
def test_results_that_agree(rows):
    audit = analysed(*rows).audit
    assert (audit.contradictions, audit.remarks) == ([], [])


def test_a_model_with_a_further_constraint_may_differ_and_that_is_said():
    audit = analysed(row("mine", "optimal", 6, same=False), row("edge", "optimal", 5)).audit
    assert (audit.contradictions, len(audit.remarks)) == ([], 1)


def test_the_summary_by_hand():
    analysis = analysed(
        row("a", "optimal", 5, seconds=1, nodes=0),
        row("b", "optimal", 5, seconds=3, nodes=300),
        row("c", "skipped"),
        row("a", "optimal", 7, instance="hard", seconds=7, nodes=900),
        row("b", "feasible", 8, 6, instance="hard", seconds=90, nodes=5),
        row("c", "skipped", instance="hard"),
        row("a", "crashed", instance="worse"),
        row("b", "feasible", 100, 99.5, instance="worse", seconds=19, asked_gap=0.01),
        row("c", "skipped", instance="worse"),
        row("a", "optimal", 1, instance="half done"),
        unfinished=[row("b", "optimal", 1, instance="half done")],
    )
    summary = analysis.summary.set_index("contender").T.to_dict()
    counts = ("runs", "solved", "with_plan", "best_plan", "failed", "mean_nodes")
    assert {name: [own[count] for count in counts] for name, own in summary.items()} == {
        "a on highs": [3, 2, 2, 2, 1, 0],
        "b on highs": [3, 2, 3, 2, 0, 300],
    }
    means = [(2 * 8 * 100) ** (1 / 3) - 1, (4 * 100 * 20) ** (1 / 3) - 1]
    assert list(analysis.summary["mean_seconds"]) == pytest.approx(means, abs=1e-3)
    assert list(analysis.summary["ratio"]) == pytest.approx([1, means[1] / means[0]], abs=1e-3)
    assert performance_ratios(analysis.times).fillna(0).to_numpy().tolist() == [[1, 3], [1, 0], [0, 1]]
    assert analysis.missing == 1


def test_the_share_of_the_gap_that_an_lp_bound_closes():
    given = {"maximise": True, "ideal": 100}
    table = analysed(row("a", "feasible", 70, model_lp_bound=95, **given), row("b", "optimal", 80, **given)).lp_bounds
    assert table[["best_plan", "lp_gap", "gap_closed"]].to_numpy().tolist() == [[80, 15 / 80, 0.25]]


def test_an_lp_bound_is_measured_against_plans_that_its_model_allows():
    table = analysed(
        row("cuts", "optimal", 5, model_lp_bound=4, ideal=0, in_rounds=True),
        row("mine", "optimal", 10, model_lp_bound=8, ideal=0, same=False),
        row("wrong", "optimal", 10, model_lp_bound=5, ideal=0),
    ).lp_bounds
    assert table[["formulation", "gap_closed"]].to_numpy().tolist() == [
        ["cuts (last round)", 0.8],
        ["mine (own plans)", 0.8],
    ]


def test_within_a_gap_means_on_every_goal():
    def solved(*bounds):
        goals = list(zip(("R", "excess", "cost"), (2, 10, 50), bounds, strict=True))
        return analysed(row("a", "feasible", 10, 9, goals=goals, asked_gap=0.2)).summary["solved"][0]

    assert [solved(2, 9, 45), solved(1, 9, 45), solved(2, 9, None)] == [1, 0, 0]


def test_a_lost_run_is_charged_to_nobody_and_a_heuristic_shows_its_own_time():
    analysis = analysed(
        row("quick", "feasible", 5, seconds=0.5, heuristic=True),
        row("a", "optimal", 5, seconds=2),
        row("quick", "feasible", 5, seconds=9, heuristic=True, seed=1),
        row("a", "lost", seed=1),
    )
    summary = analysis.summary[["contender", "mean_seconds", "ratio"]].fillna(0).to_numpy().tolist()
    assert (summary, analysis.missing) == ([["a on highs", 2, 1], ["quick on highs", 0.5, 0]], 1)
