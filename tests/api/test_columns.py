"""GLPK's solution files have no names, so a stored one can be read only while the columns keep their order."""

import hashlib
import re

import pytest

import flmodels as fl
from tests.support import SMALL

# Digests of the columns' names, in their order, in version 0.1.0.
RELEASED = {
    ("colouring", "clique"): "be18b928",
    ("colouring", "edge"): "be18b928",
    ("route-level", "compact"): "b587657d",
    ("route-level", "arc-path"): "5f0c2115",
    ("equitable", "arc-path"): "f68cf918",
    ("knapsack", "tight"): "b6eb499b",
    ("knapsack", "big-m"): "b6eb499b",
    ("knapsack", "cuts"): "b6eb499b",
    ("robust", "dual"): "e0d9b0ef",
    ("robust", "subsets"): "b6eb499b",
    ("robust", "cuts"): "b6eb499b",
    ("robust-share", "big-m"): "b6eb499b",
    ("robust-share", "cuts"): "b6eb499b",
    ("chance", "hoeffding"): "b20c7d46",
    ("chance", "cuts"): "b6eb499b",
    ("interaction", "options"): "3e44d289",
}


@pytest.mark.parametrize(("problem", "method"), RELEASED)
def test_a_released_formulation_keeps_the_names_and_the_order_of_its_columns(tmp_path, problem, method):
    text = fl.export(SMALL[problem], problem, method=method, out=tmp_path / "model.lp").read_text(encoding="ascii")
    names = re.findall(r"\w+\([^)]*\)", text.split("Minimize")[1].split("Subject To")[0])
    assert hashlib.sha256(" ".join(names).encode()).hexdigest()[:8] == RELEASED[problem, method]
