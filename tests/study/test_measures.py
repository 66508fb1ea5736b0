"""Integrals, spread, root bounds and paired tests, each against figures that were worked out by hand."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from flmodels.study.comparison.charts import performance_ratios
from flmodels.study.comparison.paired_tests import holm
from flmodels.study.comparison.publishing import publish
from tests.study.rows import analysed, row

LIMIT = 99
INTEGRALS = ["primal_integral", "primal_dual_integral"]
NONE = np.nan


def assert_table(frame, expected):
    np.testing.assert_allclose(frame.to_numpy(float), expected, atol=1e-4)


def test_hundredths_of_a_second_do_not_decide_a_profile():
    analysis = analysed(*duel([0.01, 0.02, 8], [0.06, 3, 2]))
    assert_table(performance_ratios(analysis.times), [[1, 1], [1, 3], [4, 1]])
    line = analysis.figures()["profile"].axes[0].lines[0]
    np.testing.assert_allclose(line.get_xydata()[:-1], [[1, 2 / 3], [4, 1]])


def test_a_heading_has_one_scale():
    figures = {
        "model_objective": 13,
        "model_lp_bound": 3.75,
        "lp_bound": 0,
        "root_bound": 12,
        "model_status": "optimal",
    }
    figures |= {"stated_on": "11 × conflicts + cost", "goals": [("the models' objective", 13, 13)]}
    shown = {}
    for table in (
        analysed(row("a", "optimal", 2, **figures), row("a", "optimal", 2, seed=1, **figures)).shown().values()
    ):
        for cells in table.cells():
            for heading, (text, _) in zip(table.headings, cells, strict=True):
                shown.setdefault(heading, set()).add(text)
    assert [heading for heading, texts in shown.items() if len(texts) > 1] == ["seed"]
    assert (shown["LP bound"], shown["model LP bound"]) == ({"0"}, {"3.75"})


@pytest.mark.parametrize(
    ("status", "trace", "more", "expected"),
    [
        ("optimal", [(1, None, 4), (2, 20, 5), (6, 10, 8), (9, 10, 10)], {}, [2 + 4 * 0.5, 2 + 4 * 0.75 + 3 * 0.2]),
        ("feasible", [(3, 16, 8)], {}, [3 + 96 * 6 / 16, 3 + 96 * 0.5]),
        ("optimal", [(2, 5, 20), (4, 10, 10)], {"maximise": True}, [2 + 2 * 0.5, 2 + 2 * 0.75]),
        # The signs differ, and then a plan comes after the limit.
        ("feasible", [(1, 20, -5), (120, 10, 5)], {}, [1 + 98 * 0.5, LIMIT]),
        # The plan of 7 and the bound of 11 did not last. A new round does not lose the plan of 20.
        ("optimal", [(1, 7, None), (2, 20, 11), (3, None, 5), (4, 10, 10)], {}, [2 + 2 * 0.5, 3 + 0.75]),
        ("feasible", [(1, 20, None)], {"heuristic": True}, [1 + 98 * 0.5, NONE]),
        ("crashed", [(1, None, None)], {}, [LIMIT, LIMIT]),
        ("optimal", [(1, 20, 20)], {}, [1 + 98 * 0.5, LIMIT]),  # the other run refutes this proof
        ("feasible", [(1, 20, None)], {"own_objective": 3, "model_status": "optimal"}, [NONE, NONE]),
    ],
)
def test_the_integrals_of_a_run(status, trace, more, expected):
    best = row("best", "optimal", 10, maximise="maximise" in more)
    results = analysed(row("a", status, *trace[-1][1:], trace=trace, **more), best).results
    assert_table(results[INTEGRALS], [expected, [1, 1]])


def test_integrals_at_zero_with_no_plan_and_below_a_higher_goal():
    goals = [("R", 2, 2), ("excess", 5, 5)]
    analysis = analysed(
        row("a", "optimal", 0, trace=[(1, 3, 0), (4, 0, 0)]),
        row("b", "skipped"),
        row("a", "infeasible", instance="none", seconds=6),
        row("b", "unknown", instance="none"),
        row("a", "optimal", 5, instance="ranked", goals=goals, stated_on="excess"),
        row("b", "skipped", instance="ranked"),
    )
    assert_table(analysis.results[INTEGRALS][::2], [[4, 4], [NONE, 6], [NONE, NONE]])
    assert_table(analysis.integrals.set_index("contender"), [[4, 5], [LIMIT, LIMIT]])


def test_the_spread_over_seeds():
    spread = analysed(
        row("a", "optimal", 9, seconds=3, nodes=10, maximise=True),
        row("a", "feasible", 7, 12, seconds=90, nodes=70, seed=1, maximise=True),
        row("a", "optimal", 9, seconds=6, nodes=5, seed=2, maximise=True),
        row("a", "feasible", 4, instance="hard"),
        row("a", "unknown", instance="hard", seed=1),
        row("a", "optimal", 4, instance="once"),
    ).spread
    variation = ((33**2 + 63**2 + 30**2) / 2) ** 0.5 / 36
    assert_table(
        spread.set_index(["case", "contender"]),
        [[3, 2, 3, 6, LIMIT, variation, 5, 70, 9, 7], [2, 0, LIMIT, LIMIT, LIMIT, 0, NONE, NONE, 4, NONE]],
    )


def test_root_bounds_are_means_over_all_the_seeds():
    model = {"model_status": "optimal", "rows": 50, "columns": 40, "model_lp_bound": 2, "presolved_columns": 9}
    table = analysed(
        row("a", "optimal", 10, root_bound=6, presolved_rows=20, **model),
        row("a", "optimal", 10, root_bound=9, presolved_rows=30, seed=1, **model),
        row("b", "optimal", 10, root_bound=9, **model),
        row("b", "feasible", 12, seed=1, **model),
        row("wrong", "optimal", 11, root_bound=11, **model),
    ).root_bounds
    assert_table(
        table.set_index(["case", "contender"]),
        [[50, 40, 25, 9, 2, 7.5, 10, 0.25], [50, 40, NONE, 9, 2, NONE, 10, NONE]],
    )


def duel(*contenders, seed=0):
    """Each has its seconds for each instance, or None for a run that ends with no plan."""
    return [
        row(name, *(("optimal", 5) if seconds else ("unknown",)), seconds=seconds or 95, instance=f"d{day}", seed=seed)
        for name, times in zip("abc", contenders, strict=False)
        for day, seconds in enumerate(times)
    ]


def time_tests(rows):
    return analysed(*rows).paired_tests.query("measure == 'time'")


@pytest.mark.parametrize(
    ("a", "b", "counts", "p_value", "conclusion"),
    [
        ([2] * 6, [3, 4, 5, 6, 7, 8], [6, 0, 0], 2 / 64, "A is better"),
        ([2] * 5, [3, 4, 5, 6, 7], [5, 0, 0], NONE, "too few pairs"),
        # The one loss has rank 2. The sets of ranks with a sum of at most 2 are {}, {1} and {2}.
        ([11, 10, 30, 40, 50, 60, 70], [10, 20, 10, 10, 10, 10, 10], [1, 6, 0], 6 / 128, "B is better"),
        # Six differences of one size are a sign test.
        ([2, 2, 2, 2, 2, 4], [4, 4, 4, 4, 4, 2], [5, 1, 0], 14 / 64, "no difference shown"),
        ([2] * 6 + [None], [None] * 7, [6, 0, 7], 2 / 64, "A is better"),
        ([0.01] * 8, [0.05] * 8, [0, 0, 0], NONE, "too few pairs"),
        ([100] * 6, [None] * 6, [0, 0, 6], NONE, "too few pairs"),
    ],
)
def test_a_paired_test(a, b, counts, p_value, conclusion):
    table = time_tests(duel(a, b))
    assert_table(table[["a_better", "b_better", "unsolved", "p_value"]], [[*counts, p_value]])
    assert list(table["conclusion"]) == [conclusion]


def test_seeds_and_parameter_values_add_no_pairs():
    rows = [*duel([2] * 3, [4] * 3), *duel([8] * 3, [64] * 3, seed=1)]
    rows += [(replace(run, key=f"{run.key}'", parameters={"gamma": 2}), measured) for run, measured in rows]
    table = analysed(*rows, varied=["gamma"]).paired_tests
    assert_table(table[["instances", "a_better", "ratio", "p_value"]], [[3, 3, 1 / 4, NONE]] * 2)


def test_several_tests_need_more_instances():
    assert list(holm(np.array([0.04, 0.01, 0.03, 0.6, 0.7]))) == pytest.approx([0.12, 0.05, 0.12, 1, 1])
    for instances, conclusion in ((6, "too few pairs"), (7, "A is better")):
        table = time_tests(duel(*([base + day for day in range(instances)] for base in (2, 20, 40))))
        assert list(table["holm_p_value"]) == pytest.approx([3 * 2 / 2**instances] * 3)
        assert set(table["conclusion"]) == {conclusion}


def test_a_heuristic_is_tested_on_its_plans_and_not_on_its_time():
    table = analysed(row("a", "optimal", 5, seconds=8), row("b", "feasible", 5, seconds=2, heuristic=True)).paired_tests
    assert table[["measure", "ratio", "unsolved"]].to_numpy().tolist() == [["primal integral", 4, 0]]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_report_has_every_table_and_their_latex_compiles(tmp_path):
    rows = [*duel([2] * 6, [3, 4, 5, 6, 7, None]), *duel([2] * 6, [9] * 6, seed=1)]
    model = {"model_status": "optimal", "root_bound": 4, "model_lp_bound": 3}
    analysis = analysed(*((run, replace(measured, **model)) for run, measured in rows))
    publish(tmp_path, analysis)
    page = (tmp_path / "report.html").read_text()
    assert [name for name in analysis.shown() if f'<table id="{name}"' not in page] == []
    inputs = "".join(f"\\input{{{name}}}\n\n" for name in analysis.shown())
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}"
    (tmp_path / "paper.tex").write_text(rf"{preamble}\begin{{document}}{inputs}\end{{document}}")
    subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], cwd=tmp_path, check=True, capture_output=True)
