"""Made-up rows of a study, for what needs no solver."""

from flmodels.study.comparison.comparison import Analysis
from flmodels.study.comparison.records import Measured, RunSpec
from flmodels.study.comparison.store import Study

SETTINGS = {"instance_digest": "0", "problem": "colouring", "reduce": False, "warm_start": False, "time_limit": 99}
SETTINGS |= {"memory_limit": None, "threads": 1, "parameters": {}, "solver": "highs"}


def row(method, status, value=None, bound=None, *, instance="day", seed=0, seconds=1, same=True, asked_gap=0, **more):
    key = f"{instance}-{method}-{seed}"
    run = RunSpec(key=key, instance=instance, method=method, seed=seed, same_problem=same, gap=asked_gap, **SETTINGS)
    bound = value if status == "optimal" else bound
    figures = {"objective": value, "model_objective": value, "bound": bound, "model_bound": bound}
    figures |= {"goals": [("the objective", value, bound)], "trace": [(seconds, value, bound)]}
    return run, Measured(status=status, build_seconds=0, solve_seconds=seconds, **figures | more)


def analysed(*rows, unfinished=(), varied=()):
    study = Study([run for run, _ in (*rows, *unfinished)], list(varied))
    return Analysis(study, {run.key: measured for run, measured in rows})
