"""Every lesson runs, and every exercise tells a right answer from a wrong one."""

import re
import runpy

import nbformat
import networkx as nx
import numpy as np
import pytest
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

import flmodels as fl
from course import mark
from course.marking import CHECKS
from tests.support import ROOT

LESSONS = sorted(ROOT.glob("notebooks/*.ipynb"))
each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)

# What a student might well try.
WRONG = {
    "1.1": [lambda speed, angle: 3600 * 5 / speed, lambda speed, angle: None],
    "1.2": [
        lambda intervals, window: any(a <= window and b >= -window for a, b in intervals),
        lambda intervals, window: intervals[0][0] <= 60 * window and intervals[-1][1] >= -60 * window,
    ],
    "1.3": [94.5, 1.5, "1.58"],
    "2.1": [{"A": 360, "B": 350, "C": 350, "D": 370, "E": 360}, dict.fromkeys("ABC", 350) | {"D": 360, "E": 360}, {}],
    "2.2": [lambda flights, levels: levels * flights * (flights - 1) // 2],
    "2.3": [lambda data: fl.get_builder("colouring", "cp")(data)],
    "3.1": [lambda flights: flights - 1],
    "3.2": [({"A": 1, "B": 1}, 1), (dict.fromkeys("ABCDE", 1), 1), 2],
    "3.3": [1, 3],
    "4.1": [lambda leaves, miles, speed, minutes: round((leaves + 3600 * miles / speed) / 60 / minutes)],
    "4.2": [lambda loads: (max(loads), sum(loads) - len(loads)), max],
    "4.3": [2, 4],
    "5.1": [lambda p, budget: sum(p.values()), lambda p, budget: sum(p.values()) - budget, lambda p, budget: 0],
    "5.2": [
        lambda p, budget: [],
        lambda p, budget: [set(p)],
        lambda p, budget: [{j} for j in p],
        lambda p, budget: None,
    ],
    "5.3": [6, 7],
    "6.1": [lambda p, gamma: sum(sorted(p, reverse=True)[: int(gamma)])],
    "6.2": [lambda p, gamma: (0, p), lambda p, gamma: (0, [0] * len(p)), lambda p, gamma: (0, 0)],
    "6.3": [1.5, 2],
    "7.1": [lambda p, q, budget: np.exp(-2 * (budget - np.dot(p, q) / 2) ** 2 / np.dot(p, p))],
    "7.2": [lambda p, q, budget: ((np.random.default_rng(0).random((10_000, 4)) < q) @ p > budget).mean()],
    "7.3": [1_000, 3_000],
    "8.1": [lambda worsening, chance: worsening * chance, lambda worsening, chance: worsening / np.log(chance)],
    "8.2": [("A", 340), ("HUB", 340), ("B", 340)],
    "8.3": [lambda data, options, start: fl.Plan({i: levels[0] for i, levels in data.levels.items()})],
    "9.1": [lambda data: fl.get_builder("colouring", "edge")(data)],
    "9.2": [lambda seconds, shift: np.mean(seconds)],
    "9.3": [nx.cycle_graph(5), [(0, 1)]],
}


def exercises_of(lesson):
    numbers = [number for number in CHECKS if int(number[0]) == int(lesson.stem[:2])]
    assert numbers
    return numbers


def test_there_are_nine_lessons_with_no_outputs_and_no_internal_names():
    assert len(LESSONS) == 9
    cells = [cell for lesson in LESSONS for cell in nbformat.read(lesson, 4).cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)
    scripts = [*ROOT.glob("notebooks/course/*.py"), *ROOT.glob("solutions/*.py")]
    code = "\n".join([*(cell.source for cell in cells), *(path.read_text(encoding="utf-8") for path in scripts)])
    assert not re.search(r"(from|import) flmodels\.", code)
    assert set(re.findall(r"\bfl\.(\w+)", code)) <= set(dir(fl))


@pytest.mark.slow
@each_lesson
def test_a_lesson_runs_as_it_is_handed_out(lesson, tmp_path_factory, monkeypatch):
    scratch = tmp_path_factory.mktemp("lesson")
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(scratch))
    notebook = nbformat.read(lesson, 4)
    kernel = AsyncKernelManager(transport="ipc", ip=str(scratch / "kernel"))
    NotebookClient(notebook, kernel, resources={"metadata": {"path": lesson.parent}}).execute(cleanup_kc=True)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    printed = "".join(output.get("text", "") for output in outputs)
    assert re.findall(r"Exercise (\S+) is not answered yet", printed) == exercises_of(lesson)
    assert not re.search(r"Warning|DIFFERS", printed)
    shown = [output.data for output in outputs if "data" in output]
    assert sum("image/png" in data for data in shown) >= 2
    assert [data for data in shown if data.keys() == {"text/plain"} or "CONTRADICTIONS" in str(data)] == []


@pytest.mark.quick_on("01-")
@pytest.mark.usefixtures("own_registry")
@each_lesson
def test_its_solutions_are_marked_right_and_slips_are_not(lesson, capsys):
    runpy.run_path(str(ROOT / "solutions" / f"{lesson.stem}.py"))
    assert capsys.readouterr().out.splitlines() == [f"Exercise {number} is right." for number in exercises_of(lesson)]
    for number in exercises_of(lesson):
        for place, answer in enumerate(WRONG[number]):
            mark(number, answer)
            assert "is not right yet: " in capsys.readouterr().out, (number, place)
