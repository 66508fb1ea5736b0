"""Which runs a study asks for, and when a saved run is the same one."""

from functools import partial

import pytest

import flmodels as fl
from flmodels.problems import registry
from flmodels.study.comparison.design import design_of
from flmodels.study.comparison.fingerprints import code_digest
from flmodels.study.comparison.grid import Grid

STUDY = """
instances = ["wheel", "days/*"]
problem = "robust"
methods = ["dual", "per-level"]
solvers = ["highs", "scip"]
seeds = [0, 1]
time-limit = 5
out = "results"

[parameters]
max_shift = 2

[vary]
gamma = [1, 2, 2.0]
reduce = [false, true]
"""


def runs(instances, days=None, **keywords):
    design = design_of(instances, keywords)
    days = days or {day.name: day for day in map(fl.load, design.instances)}
    return [run for run, _ in Grid(design, registry().problem(design.problem)).runs(days, days)]


def test_a_study_file_gives_the_whole_product_and_keywords_come_first(tmp_path):
    fl.save(fl.load("budgets"), tmp_path / "days" / "monday")
    (path := tmp_path / "study.toml").write_text(STUDY, "utf-8-sig")
    found = runs(path)
    assert len({(r.instance, r.method, r.solver, r.seed, r.parameters["gamma"], r.reduce) for r in found}) == 64
    assert (len(found), {(r.time_limit, r.parameters["max_shift"], r.warm_start) for r in found}) == (
        64,
        {(5, 2, False)},
    )
    assert design_of(path, {}).out == tmp_path / "results"
    fewer = runs(path, time_limit=9, reduce=False, parameters={"gamma": 3}, vary={"max_shift": [0]})
    assert (len(fewer), fewer[0].time_limit, fewer[0].parameters["gamma"]) == (16, 9, 3)


def test_defaults():
    def asked(*arguments, **keywords):
        return [(run.method, run.solver, run.reduce) for run in runs(*arguments, **keywords)]

    formulations = ["clique", "edge", "cp", "disjunctive", "order", "cycles", "cp-cliques"]
    assert asked("wheel") == [(name, "cpsat" if name.startswith("cp") else "highs", False) for name in formulations]
    assert asked("junction", problem="route-level", methods="auto, by-level", solvers=["scip", "cpsat"]) == [
        ("auto", "scip", True),
        ("auto", "cpsat", True),
        ("by-level", None, False),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('instances = ["wheel"]\nwindow = 3', r"study.toml: unknown key 'window'.*under \[parameters\]"),
        ('instances = ["wheel"]\n[parameters]\nwindow = [1, 2]', "give them under vary"),
        ('instances = ["wheel"]\n[parameters]\nwindow = 1\n[vary]\nwindow = [2]', "both varied and fixed"),
        ('instances = ["wheel"]\nmethods = []', "methods is empty"),
        ('instances = ["wheel"]\nmethods = [1]', "by name"),
        ('instances = ["wheel"]\nvary = 3', "vary must be a dictionary from names to values"),
        ('instances = ["wheel"]\nreduce = "no"', "reduce must be true or false"),
        ('instances = ["wheel"]\ntime_limit = "60"', "time_limit must be a number"),
        ('instances = ["days/*"]', "nor a file or folder beside the study file"),
        ("instances = [3]", "must be text"),
        ("instances = [wheel]", r"study.toml: .*line 1"),
        ('instances = ["wheel"]\n[vary]\nseeds = [1]', "move it above the first heading"),
        ("seeds = [0]", "instances is empty"),
    ],
)
def test_a_faulty_study_file_is_refused(tmp_path, text, cause):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(fl.InputError, match=cause):
        fl.compare(tmp_path / "study.toml")


def test_a_key_changes_with_all_that_can_change_a_result():
    def key(day=None, **keywords):
        return runs("wheel", day and {"wheel": day}, methods=["edge"], **keywords)[0].key

    wheel = fl.load("wheel")
    edited = fl.from_frames(flights=wheel.flights, conflicts=wheel.conflicts[1:])
    others = [{"time_limit": 5}, {"threads": 2}, {"gap": 0.1}, {"reduce": True}, {"warm_start": "auto"}, {"seeds": 1}]
    others += [{"memory_limit": 900}, {"solvers": "scip"}, {"parameters": {"max_shift": 2}}, {"day": edited}]
    assert len({key(), *(key(**other) for other in others)}) == len(others) + 1
    assert key() == key(time_limit=60, parameters={"max_shift": 3.0}, day=fl.from_frames(**wheel.tables))


def test_a_users_method_has_a_digest_that_follows_its_code_and_data():
    source = "LEVELS = [350]\ndef helper(): return 1\ndef build(data, most=2): return [helper() + k for k in LEVELS]"

    def digest(text, wrap=lambda build: build):
        module = {"__name__": "mine"}
        exec(text, module)
        return code_digest(wrap(module["build"]))

    edits = [("350", "360"), ("return 1", "return 2"), ("most=2", "most=3"), ("+ k", "- k")]
    digests = [digest(source), *(digest(source.replace(*edit)) for edit in edits)]
    digests += [digest(source, partial(partial, most=most)) for most in (4, 5)]
    assert len(set(digests)) == 7
    assert digest(f"# A remark.\n{source}") == digests[0]


@pytest.mark.parametrize(
    "source",
    [
        "data = range(350, 400)",
        "import argparse; data = argparse.Namespace(level=350)",
        "import networkx; data = networkx.Graph([(1, 350)])",
        "import numpy; data = numpy.arange(2000) == 350",
        "class Rules:\n    @property\n    def level(self): return 350\ndata = Rules()",
        "import functools\n@functools.cache\ndef data(): return 350",
        "import dataclasses\n@dataclasses.dataclass(slots=True)\nclass Rules:\n    level: int\ndata = Rules(350)",
    ],
)
def test_the_digest_follows_any_kind_of_setting(source):
    def digest(text):
        module = {"__name__": "__main__"}
        exec(f"{text}\ndef build(model): return data, model.unused", module)
        return code_digest(module["build"])

    assert digest(source) == digest(f"{source}\nunused = 1") != digest(source.replace("350", "360"))


def test_a_grid_over_switches_has_the_plain_run_under_its_own_key():
    found = runs("wheel", methods=["edge"], vary={"presolve": [True, False], "node_limit": ["none", 1]})
    assert [run.tuning for run in found] == [
        {},
        {"node_limit": 1},
        {"presolve": False},
        {"presolve": False, "node_limit": 1},
    ]
    assert found[0].key == runs("wheel", methods=["edge"])[0].key
