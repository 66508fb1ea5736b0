"""What a simulation shows, with its confidence intervals."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from scipy.special import stdtrit

from flmodels.airspace.simulation import Conflicts
from flmodels.core import markup
from flmodels.core.arrays import Ints
from flmodels.core.wording import aligned, count
from flmodels.problems.knapsack.risk import worst_risk_interval


@dataclass(frozen=True)
class Estimate:
    """Statistics of the number of conflicts in a simulation run.

    Attributes
    ----------
    mean : float
        The mean over the runs.
    low : float or None
        The lower end of a 95% confidence interval for the mean.
    high : float or None
        The upper end of that interval.
    expected : float
        The exact expected value, computed from the probability of each pair's conflict.
    most : int
        The largest number of conflicts in one run.
    on_time : int or None
        The number of conflicts without take-off errors, if it is known.
    clear : float
        The share of runs with no conflict.
    clear_low : float
        The lower end of a 95% confidence interval for `clear`.
    clear_high : float
        The upper end of that interval.
    """

    mean: float
    low: float | None
    high: float | None
    expected: float
    most: int
    on_time: int | None
    clear: float
    clear_low: float
    clear_high: float

    @classmethod
    def of(cls, conflicts: Conflicts) -> "Estimate":
        counts, chances = conflicts.counts, conflicts.probabilities
        runs, mean, clear = len(counts), float(counts.mean()), float((counts == 0).mean())
        certain = bool(((chances == 0) | (chances == 1)).all() and np.ptp(counts) == 0)
        low, high = (mean, mean) if certain else _mean_interval(counts)
        clear_ends = (clear, clear) if certain else worst_risk_interval(clear, runs, 1)
        return cls(
            mean, low, high, round(float(chances.sum()), 6), int(counts.max()), conflicts.on_time, clear, *clear_ends
        )


def _mean_interval(counts: Ints) -> tuple[float | None, float | None]:
    """Student's, but never narrower than an event that no run showed could make it."""
    runs, mean = len(counts), float(counts.mean())
    if runs < 2:
        return None, None
    half = float(stdtrit(runs - 1, 0.975) * counts.std(ddof=1)) / math.sqrt(runs)
    half = max(half, worst_risk_interval(0.0, runs, 1)[1])
    return max(0.0, mean - half), mean + half


@dataclass(frozen=True, kw_only=True, repr=False)
class Simulation:
    """The conflicts of a plan under random take-off errors, as `simulate` returns them.

    Attributes
    ----------
    instance : str
        The name of the day.
    flights : int
        The number of simulated flights.
    runs : int
        The number of simulation runs.
    seed : int
        The random seed.
    flown_on : str
        What the simulation used: "trajectories", "whole trajectories", "airways" or "listed conflicts".
    jitter : float or None
        The maximum take-off error, in minutes. It is None for an instance without tracks.
    conflicts : Estimate
        Statistics of the number of conflicts in a run with the plan, such as `mean`, `low`, `high` and `expected`.
    conflicts_before : Estimate
        The same statistics without the plan.
    paid : dict
        The total size of the plan's changes, by kind, such as `levels`.
    counts : numpy.ndarray
        The number of conflicts with the plan, in each run.
    """

    instance: str
    flights: int
    flown_on: str
    jitter: float | None
    runs: int
    seed: int
    conflicts: Estimate
    conflicts_before: Estimate
    paid: dict[str, float]
    counts: Ints = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the dictionary that `--json` prints.

        Returns
        -------
        dict
            The attributes, without `counts`.
        """
        return {name: value for name, value in asdict(self).items() if name != "counts"}

    def __repr__(self) -> str:
        return f"<Simulation of {self.instance}: {self.conflicts.mean:,.4g} conflicts in a run>"

    def __str__(self) -> str:
        title, rows = self._shown()
        return "\n".join([title, *aligned(rows, "<>>")])

    def _repr_html_(self) -> str:
        title, (headings, *rows) = self._shown()
        return markup.panel(title, markup.table(headings, rows, "<>>"))

    def _shown(self) -> tuple[str, list[tuple[str, str, str]]]:
        names = ["", "conflicts, no jitter", "conflicts, mean", "  95% interval", "  exact mean", "  most in a run"]
        names += ["runs with none", "  95% interval"]
        columns = (names, ["before", *_cells(self.conflicts_before)], ["after", *_cells(self.conflicts)])
        rows = [row for row in zip(*columns, strict=True) if row[2]]
        rows += [(name, "", f"{value:,.10g}") for name, value in self.paid.items() if value or name == "levels"]
        errors = "" if self.jitter is None else f", take-offs within ± {self.jitter:g} min"
        title = f"{count(self.flights, 'flight')} on {self.flown_on}, {count(self.runs, 'run')}{errors}"
        return title, rows


def _cells(seen: Estimate) -> list[str]:
    return [
        "" if seen.on_time is None else f"{seen.on_time:,}",
        f"{seen.mean:,.3f}",
        "unknown" if seen.low is None else f"{seen.low:,.3f} to {seen.high:,.3f}",
        f"{seen.expected:,.3f}",
        f"{seen.most:,}",
        f"{seen.clear:.1%}",
        f"{seen.clear_low:.1%} to {seen.clear_high:.1%}",
    ]
