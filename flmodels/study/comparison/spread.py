"""How far a contender's runs on one case differ from seed to seed."""

import math

import pandas as pd

_FIGURES = ("min_seconds", "median_seconds", "max_seconds", "cv_seconds", "min_nodes", "max_nodes")
_OBJECTIVES = ("best_objective", "worst_objective")


def spread_table(trials: pd.DataFrame) -> pd.DataFrame:
    lines = []
    for (case, contender), own in trials.groupby(["case", "contender"], sort=False):
        if len(own) < 2:
            continue
        seconds, nodes = own["seconds"], own["nodes"]
        variation = seconds.std() / seconds.mean() if seconds.any() else 0.0
        figures = [seconds.min(), seconds.median(), seconds.max(), variation, nodes.min(), nodes.max()]
        ranked = own.dropna(subset="rank").sort_values("rank")["objective"].tolist()
        ranked += [math.nan] * (len(own) - len(ranked))
        lines.append([case, contender, len(own), int(own["solved"].sum()), *figures, ranked[0], ranked[-1]])
    table = pd.DataFrame(lines, columns=["case", "contender", "runs", "solved", *_FIGURES, *_OBJECTIVES])
    return table.astype(dict.fromkeys((*_FIGURES, *_OBJECTIVES), float)).round(dict.fromkeys(_FIGURES, 4))
