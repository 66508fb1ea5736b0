"""Every exercise tells a right answer from a wrong one. The lessons themselves run when the site is built."""

import re

import matplotlib.pyplot as plt
import pyomo.environ as pyo
import pytest

import course
import flmodels as fl
from course import Node, mark
from course.marking import CHECKS, Wrong, require_optimum
from tests.course.lessons import LESSONS, cells_of, exercises_of, functions_of
from tests.course.wrong_answers import WRONG, Slip
from tests.support import ROOT

each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)


def answers_of(lesson, slip=None):
    """By exercise."""
    code, answers = (ROOT / "solutions" / f"{lesson.stem}.py").read_text(encoding="utf-8"), {}
    if slip:
        assert slip.right in code
        code = code.replace(*slip)
    exec(code.replace("from course import mark\n", ""), functions_of(lesson) | {"mark": answers.__setitem__})
    return answers


def test_the_lessons_have_no_outputs_and_no_internal_names():
    cells = [cell for lesson in LESSONS for cell in cells_of(lesson, "code")]
    assert len(LESSONS) == 17
    assert not any(cell.outputs for cell in cells)
    scripts = [*ROOT.glob("notebooks/course/**/*.py"), *ROOT.glob("solutions/*.py")]
    code = "\n".join([*(cell.source for cell in cells), *(path.read_text(encoding="utf-8") for path in scripts)])
    assert not re.search(r"(from|import) flmodels\.", code)
    assert set(re.findall(r"\bfl\.(\w+)", code)) <= set(dir(fl))


def test_each_check_is_in_one_lesson_and_each_lesson_is_in_the_manual():
    exercises = [name for lesson in LESSONS for name in exercises_of(lesson)]
    assert sorted(exercises) == sorted(name for name in CHECKS if not name[0].isdigit())
    assert sorted(exercises) == sorted(WRONG)
    overview = (ROOT / "docs" / "course" / "index.md").read_text(encoding="utf-8")
    assert re.findall(r"lessons/([\w-]+\.ipynb)", overview) == [lesson.name for lesson in LESSONS]


@pytest.mark.quick_on("04-")
@pytest.mark.usefixtures("own_registry")
@each_lesson
def test_its_solutions_are_marked_right_and_slips_are_not(lesson, capsys):
    answers = answers_of(lesson)
    assert list(answers) == exercises_of(lesson)
    for name, answer in answers.items():
        mark(name, answer)
        assert capsys.readouterr().out == f"Exercise {name} is right.\n"
        for wrong in WRONG[name]:
            mark(name, answers_of(lesson, wrong)[name] if isinstance(wrong, Slip) else wrong)
            assert "is not right yet: " in capsys.readouterr().out, (name, wrong)


def test_a_lecturers_own_check_may_expect_no_solution_and_an_unknown_name_is_explained():
    model = fl.build("wheel", method="edge")
    with pytest.raises(Wrong, match="should have none"):
        require_optimum(model, None, "here")
    model.x["HUB", :].fix(0)
    require_optimum(model, None, "here")
    with pytest.raises(LookupError, match="no exercise is named 'typo'"):
        mark("typo", 1)


def test_the_notebooks_of_the_first_release_find_their_tools_and_checks(capsys):
    assert {f"{lesson}.{number}" for lesson in range(1, 10) for number in (1, 2, 3)} <= set(CHECKS)
    relaxation = course.relaxed(fl.build(course.all_in_conflict(4), method="edge"))
    assert pyo.value(relaxation.total) == pytest.approx(2)
    ring = dict.fromkeys("ABCDE", 1)
    for answer in ((ring, 2), (ring, 1), ({"A": 1, "B": 1}, 1), 2):
        mark("3.2", answer)
    assert ["is right" in line for line in capsys.readouterr().out.splitlines()] == [True, False, False, False]


@pytest.mark.slow
@pytest.mark.usefixtures("own_registry")
def test_the_heuristic_of_the_first_release_is_still_marked(capsys):
    for answer in (answers_of(LESSONS[15])["own-heuristic"], *WRONG["own-heuristic"]):
        mark("8.3", answer)
    assert ["is right" in line for line in capsys.readouterr().out.splitlines()] == [True, False]


@pytest.mark.parametrize(("depth", "is_labelled"), [(2, True), (5, False)])
def test_a_tree_is_labelled_only_if_it_is_small(monkeypatch, depth, is_labelled):
    monkeypatch.setattr(plt, "show", lambda: None)
    nodes = [Node({}, 0, {0: 0.5})]
    for node in nodes:
        if (own := len(node.fixed)) < depth:
            nodes += [Node(node.fixed | {own: value}, own + value, {own + 1: 0.5}) for value in (0, 1)]
    course.draw_tree(nodes)
    axes = plt.gca()
    plt.close()
    assert len(axes.lines) == len(nodes) - 1
    assert ("node 3\nbound 1" in [text.get_text() for text in axes.texts]) == is_labelled
