"""What is kept of a run. The fields of these classes are a stored format: add to them only with defaults."""

from dataclasses import dataclass, field
from typing import Any

from flmodels.core.status import Status

# How a run can end, besides with a status of `solve`.
SKIPPED, CRASHED, FAILED_CHECK = "skipped", "crashed", "failed-check"
OUT_OF_MEMORY, OUT_OF_TIME, LOST = "out-of-memory", "out-of-time", "lost"
FAILURES = (CRASHED, FAILED_CHECK, OUT_OF_MEMORY, OUT_OF_TIME, LOST)


@dataclass(frozen=True, kw_only=True)
class RunSpec:
    """What was asked for."""

    key: str
    instance: str
    instance_digest: str
    problem: str
    method: str
    solver: str | None
    seed: int
    reduce: bool
    warm_start: bool
    time_limit: float
    memory_limit: float | None
    threads: int
    gap: float
    parameters: dict[str, Any]
    same_problem: bool  # its bounds hold for the plans of other methods too
    tuning: dict[str, Any] = field(default_factory=dict)  # the switches and options that the user set
    tuned: str = ""  # those that the study varies, in words
    library: str | None = None  # the entry that its instance is from


@dataclass(kw_only=True)
class Measured:
    """What came of it. The `model_` figures are on the models' objective, with any penalty for higher goals."""

    status: str = CRASHED
    reason: str = ""  # for a skip or a failure
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    lp_bound: float | None = None
    model_objective: float | None = None
    model_bound: float | None = None
    model_lp_bound: float | None = None
    model_status: str | None = None  # of a formulation's model, as it was written
    root_bound: float | None = None  # on that model's objective
    # Only where a model optimises something else than its problem does:
    own_objective: float | None = None
    own_bound: float | None = None
    rows: int | None = None
    columns: int | None = None
    nonzeros: int | None = None
    presolved_rows: int | None = None
    presolved_columns: int | None = None
    nodes: int | None = None
    load_seconds: float | None = None
    build_seconds: float | None = None
    solve_seconds: float | None = None
    peak_mb: float | None = None
    solver_version: str | None = None
    machine: str = ""
    versions: dict[str, str] = field(default_factory=dict)
    solver_options: dict[str, Any] = field(default_factory=dict)
    not_applied: list[str] = field(default_factory=list)  # the switches that its solver lacks
    metrics: dict[str, Any] = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)
    refuted: list[str] = field(default_factory=list)  # the proofs that the run itself had to drop
    heuristic: bool = False
    in_rounds: bool = False  # its size and LP bound are the last round's
    lp_skipped: bool = False
    stated_on: str = ""  # what the models' objective is, where it is not simply the problem's
    only_for: str | None = None  # the plans that its bounds hold for, if not for all
    maximise: bool = False
    ideal: float | None = None
    # Goal -> the checked plan's value, and a bound for the plans that are no worse in the goals before it.
    goals: list[tuple[str, float | None, float | None]] = field(default_factory=list)
    trace: list[tuple[float, float | None, float | None]] = field(default_factory=list)  # seconds, plan, bound
    library: dict[str, Any] | None = None  # as in a Result
    model_best_known: float | None = None  # of the library's plan
    plan: str | None = None  # its file, within the study's folder

    @property
    def seconds(self) -> float | None:
        """All that the method took. Loading is the same for every method."""
        if self.build_seconds is None or self.solve_seconds is None:
            return None
        return round(self.build_seconds + self.solve_seconds, 3)

    @property
    def rank(self) -> tuple[float, ...] | None:
        """Of two checked plans, the lower is the better."""
        if self.status not in (Status.OPTIMAL, Status.FEASIBLE):
            return None
        return tuple(-value if self.maximise else value for _, value, _ in self.goals if value is not None)


@dataclass(frozen=True)
class Row:
    """A *case* is an instance with its parameters, and a *contender* is a method on a solver, with its switches."""

    run: RunSpec
    measured: Measured
    case: str
    contender: str
    formulation: str  # the contender, whatever its solver and that one's options

    @classmethod
    def of(cls, run: RunSpec, measured: Measured, varied: list[str]) -> "Row":
        values = [f"{name}={run.parameters[name]}" for name in varied if name in run.parameters]
        switches = "".join(
            f", {name.replace('_', ' ')}" for name in ("reduce", "warm_start") if name in varied and getattr(run, name)
        )
        solver = f" on {run.solver}" if run.solver else ""
        contender = run.method + solver + switches + f", {run.tuned}" * bool(run.tuned)
        return cls(run, measured, ", ".join([run.instance, *values]), contender, run.method + switches)

    def __str__(self) -> str:
        return f"{self.contender} (seed {self.run.seed})"
