"""Runs of `compare` are copies of one template process, and must share nothing."""

import os

import numpy as np
import psutil
import pytest

import flmodels as fl
from flmodels.dispatch.workers.forking import CAN_FORK, Template
from flmodels.study.comparison import isolation


def tells_what_it_finds(data, options, start):
    import flmodels.problems as visited

    found = getattr(visited, "mark", "nothing"), np.random.randint(2**31), os.getppid(), os.environ["TOLD"]
    visited.mark = "a mark"
    os.environ["TOLD"] = "changed"
    options.warn(" ".join(map(str, found)))
    return fl.Plan(dict.fromkeys(data.flights, 350))


def refuse(*_):
    raise OSError("no template")


@pytest.mark.quick_on("copied")
@pytest.mark.usefixtures("own_registry")
@pytest.mark.parametrize("how", ["copied", "afresh", "after a failure"])
def test_a_run_sees_nothing_of_the_one_before(how, monkeypatch):
    def heuristic(*given):
        return tells_what_it_finds(*given)

    if how == "afresh":
        monkeypatch.setattr(isolation, "CAN_FORK", False)
    if how == "after a failure":
        monkeypatch.setattr(Template, "fork", refuse)
    monkeypatch.setenv("TOLD", "given")
    fl.register_heuristic("colouring", "tells", heuristic)
    before = set(psutil.Process().children(recursive=True))
    rows = fl.compare("wheel", methods=["tells"], seeds=[0, 1]).to_dict()["rows"]
    marks, numbers, parents, told = zip(*(row["messages"].split() for row in rows), strict=True)
    assert (marks, told, len(set(numbers))) == (("nothing",) * 2, ("given",) * 2, 2)
    assert (int(parents[0]) != os.getpid()) == (how == "copied" and CAN_FORK)
    assert set(psutil.Process().children(recursive=True)) <= before
