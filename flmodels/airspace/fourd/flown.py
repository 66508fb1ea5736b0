"""A day as a 4D plan flies it, point by point as `interaction` scores it."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from flmodels.airspace.defaults import HIGHEST_FT
from flmodels.airspace.detection import joined
from flmodels.airspace.flying import planned_flights, what_is_paid
from flmodels.airspace.fourd.alternatives import DELAY, fly
from flmodels.airspace.fourd.choices import are_bent, choices_of
from flmodels.airspace.fourd.meeting import Rule
from flmodels.airspace.fourd.nominal import ALTITUDE, BEGIN, IN_HOLE, TIME, Nominal, lengths_nm, sampled
from flmodels.airspace.fourd.tracking import with_tracks
from flmodels.airspace.fourd.whole_day import Laid
from flmodels.airspace.geometry import coordinates
from flmodels.airspace.simulation import Conflicts, of_intervals
from flmodels.airspace.traffic import delayed
from flmodels.core.arrays import Floats
from flmodels.core.instance import Instance, refuse_flights
from flmodels.core.plan import Plan


class FlownIn4D:
    """`before` is the day with no plan."""

    def __init__(self, instance: Instance, plan: Plan, step_s: int, *, partial: bool = False) -> None:
        self.notes: list[str] = []
        refuse_flights(
            instance, pd.Series(sorted(plan.routes)), "has a route, which a plan with virtual waypoints cannot have"
        )
        self._plan, day = plan, planned_flights(instance, plan, partial, self.notes)
        self.before = with_tracks(day, self.notes)
        names = day.flights["flight"]
        self.levels = names.map(dict(plan.levels)).to_numpy(np.int64)
        refuse_flights(day, names[100 * self.levels > HIGHEST_FT], f"is planned above {HIGHEST_FT:,.0f} ft")
        self._choices, self._nominal = choices_of(plan, day.flights), sampled(self.before, step_s)

    def paid(self) -> dict[str, float]:
        bent = np.flatnonzero(are_bent(self._choices))
        extensions = [fly(self._nominal, flight, self._choices[flight])[1] for flight in bent.tolist()]
        miles = float(lengths_nm(self._nominal)[bent] @ extensions)
        return what_is_paid(self.before, self.levels, self._plan, len(bent), miles)

    @cached_property
    def after(self) -> Instance:
        """What was planned is what is requested."""
        tables = delayed(self.before, self._plan.delays).tables
        tables["flights"] = tables["flights"].assign(rfl=self.levels)
        tables["trajectories"] = points_of(self._nominal, self._choices, tables["flights"]["flight"])
        tables.pop("conflicts", None)
        return replace(self.before, _tables=tables)

    def tables(self) -> dict[str, pd.DataFrame]:
        if self.before.conflicts is not None:
            self.notes.append("left out conflicts.csv, which is not valid for other tracks or times")
        return self.after.tables

    def conflicts(self, floor: int, jitter_min: float, runs: int, seed: int, *, planned: bool) -> Conflicts:
        """Pairs that come within 5 NM and 1,000 ft, in any phase of flight above the floor."""
        rule = Rule(60.0 * jitter_min, self._nominal.step, 0.0, 100.0 * floor)
        found = Laid.of(self._nominal, self._choices if planned else 0 * self._choices, rule).meetings()
        found = found.sort_values(["a", "b", "least"], ignore_index=True)
        firsts = found.drop_duplicates(["a", "b"])
        spans = np.ascontiguousarray(found[["least", "most"]])
        intervals = [joined(own) for own in np.split(spans, firsts.index)[1:]]
        ends = firsts[["a", "b"]].to_numpy().T
        return of_intervals(pd.Index(self.before.flights["flight"]), ends, intervals, jitter_min, runs, seed)


def points_of(nominal: Nominal, choices: Floats, names: pd.Series) -> pd.DataFrame:
    """A table of trajectories with the ends of every piece, so that its segments are the pieces. Holes stay holes."""
    tracks = []
    for flight, choice in enumerate(choices):
        track = fly(nominal, flight, choice)[0][:-1]
        track[:, TIME] += nominal.epoch + nominal.facts[flight, BEGIN] + choice[DELAY]
        lost = np.pad(track[:, IN_HOLE] > 0, 1)
        tracks.append(track[~(lost[:-2] & lost[1:-1] & lost[2:])])
    rows = np.concatenate(tracks)
    latitude, longitude = coordinates(rows[:, :ALTITUDE] @ nominal.axes)
    points = pd.DataFrame({"flight": names.array.repeat([len(track) for track in tracks]), "time": rows[:, TIME]})
    # A billionth of a degree is a tenth of a millimetre.
    return points.assign(
        latitude=latitude.round(9) + 0.0, longitude=longitude.round(9) + 0.0, altitude=rows[:, ALTITUDE]
    )
