"""Whether two contenders differ: Wilcoxon's signed-rank test over the instances, with Holm's correction."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from flmodels.core.arrays import Floats
from flmodels.study.comparison.statistics import LEAST_S

LEVEL = 0.05
FEWEST_PAIRS = 6  # with five, even five wins have p = 2 / 2**5
_MOST_ENUMERATED = 13  # pairs, whose 2**13 patterns of signs are all tried

_FIGURES = ("ratio", "p_value", "holm_p_value")
_COLUMNS = ("measure", "a", "b", "instances", "a_better", "b_better", "unsolved", *_FIGURES, "conclusion")


def paired_tests_table(trials: pd.DataFrame) -> pd.DataFrame:
    """A row for each measure and each two contenders. A heuristic proves nothing, so its time is not tested."""
    lines = _tests("time", "seconds", trials[~trials["heuristic"]])
    lines += _tests("primal integral", "primal_integral", trials)
    return pd.DataFrame(lines, columns=list(_COLUMNS)).astype(dict.fromkeys(_FIGURES, float))


def holm(p_values: Floats) -> Floats:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def _tests(measure: str, column: str, trials: pd.DataFrame) -> list[dict[str, Any]]:
    if trials.empty:
        return []
    # A proof that came just after the limit must not lose to a run that has none.
    values = trials[column].clip(upper=trials["time_limit"]).clip(lower=LEAST_S)
    # The seeds and parameter values of one instance are not independent, so they make one pair.
    groups = trials.assign(log=np.log(values), unsolved=~(trials["solved"] | trials["heuristic"]))
    by_instance = groups.groupby(["contender", "instance"])
    logs = by_instance["log"].mean()
    unsolved = by_instance["unsolved"].any()
    lines = []
    for a, b in combinations(trials["contender"].unique(), 2):
        # Rounded, so that the error of a mean breaks no tie.
        differences = (logs[a] - logs[b]).dropna().round(9)
        if len(differences):
            names = {"measure": measure, "a": a, "b": b}
            either = (unsolved[a] | unsolved[b])[differences.index]
            lines.append(names | {"unsolved": int(either.sum())} | _signed_rank_test(differences))
    tested = [line for line in lines if "p_value" in line]
    for line, adjusted in zip(tested, holm(np.array([line["p_value"] for line in tested])), strict=True):
        line["holm_p_value"] = adjusted
    return [line | {"conclusion": _conclusion(line, len(tested))} for line in lines]


def _signed_rank_test(differences: pd.Series) -> dict[str, Any]:
    untied = differences[differences != 0]
    found = {
        "instances": len(differences),
        "a_better": int((untied < 0).sum()),
        "b_better": int((untied > 0).sum()),
        "ratio": round(float(np.exp(differences.mean())), 4),
        "ahead": "A" if (np.sign(untied) * untied.abs().rank()).sum() < 0 else "B",
    }
    if len(untied) < FEWEST_PAIRS:
        return found
    # It is slow to import, and most studies have too few instances to need it.
    from scipy.stats import PermutationMethod, wilcoxon

    # The exact distribution holds only if no two differences have the same size.
    is_enumerated = untied.abs().duplicated().any() and len(untied) <= _MOST_ENUMERATED
    method = PermutationMethod(n_resamples=2**_MOST_ENUMERATED) if is_enumerated else "auto"
    return found | {"p_value": float(wilcoxon(untied.to_numpy(), method=method).pvalue)}


def _conclusion(line: dict[str, Any], tests: int) -> str:
    if line.get("holm_p_value", 1.0) <= LEVEL:
        return f"{line['ahead']} is better"
    least_p = 2.0 ** (1 - line["a_better"] - line["b_better"])
    return "too few pairs" if least_p * max(1, tests) > LEVEL else "no difference shown"
