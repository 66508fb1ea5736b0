"""The four problems. They differ only in what must fit a flight's budget."""

from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from flmodels.airspace.detection import detected_pairs
from flmodels.core.decimals import common_step
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.plan_variables import Values
from flmodels.core.problem import Problem, Score
from flmodels.core.run import Run
from flmodels.core.wording import count, examples
from flmodels.problems.knapsack import parameters as declared
from flmodels.problems.knapsack.auto.infeasible import group_within
from flmodels.problems.knapsack.auto.least_raise import least_raise
from flmodels.problems.knapsack.auto.search import KnapsackSearch
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.graph import BudgetGraph
from flmodels.problems.knapsack.reduce import reduced
from flmodels.problems.knapsack.score import score_plan
from flmodels.problems.knapsack.tables import RiskEstimate, Tables
from flmodels.problems.spread import refuse_tiny_spread

_MOST_NAMED = 30


class Knapsack(Problem[KnapsackData]):
    """Each flight's budget must cover the sum of its penalties."""

    maximise = in_rounds = True
    Parameters: TypeAlias = declared.Knapsack

    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        super().__init__(instance, parameters)
        self.tables = self._read_tables()
        if instance.conflicts is not None:
            flown = self.tables.chance is not None and self.tables.chance.estimate == "departures"
            idle = {
                "window": parameters.window != declared.DEFAULT_WINDOW and not flown,
                "penalty": parameters.penalty != "angle",
            }
            self.notes += tuple(
                f"the instance lists its conflicts, so {name} has no effect" for name in idle if idle[name]
            )
        if instance.levels is not None and "cost" in instance.levels and "profit" not in instance.levels:
            self.notes += ("levels.csv has a cost but no profit, so the requested level earns 1 and the others 0",)

    def _read_tables(self) -> Tables:
        return Tables.of(self.instance, self.parameters)

    def _with_own(self, tables: Tables, name: str) -> Tables:
        """Each flight's own value of a parameter, where flights.csv gives one."""
        own = self.instance.flights.set_index("flight").reindex(index=tables.flights.index, columns=[name])[name]
        if given := int(own.notna().sum()):
            self.notes += (f"the {name} in flights.csv overrides the parameter for {count(given, 'flight')}",)
        return replace(
            tables, flights=tables.flights.assign(**{name: own.fillna(float(getattr(self.parameters, name)))})
        )

    def score(self, plan: Plan) -> Score:
        return score_plan(self.tables, plan)

    @cached_property
    def _graph(self) -> BudgetGraph:
        return BudgetGraph.of(self.tables)

    def data(self) -> KnapsackData:
        graph = self._graph
        spreads = graph.profit[graph.starts[:-1]] - graph.profit[graph.starts[1:] - 1]
        refuse_tiny_spread(self.instance.name, "profits", spreads.max())
        return KnapsackData(graph)

    def read_plan(self, data: KnapsackData, values: Values) -> Plan:
        return self._whole_plan(data, super().read_plan(data, values))

    def _whole_plan(self, data: KnapsackData, plan: Plan) -> Plan:
        return Plan({**data.settled, **plan.levels})

    def _not_all(self, data: KnapsackData) -> list[list[Any]]:
        return [[(flight, level) for flight in flights] for level, flights in data.groups]

    def _option_costs(self, data: KnapsackData) -> dict[Any, float]:
        return data.profit

    def start_values(self, data: KnapsackData, plan: Plan) -> Values:
        return data.values(data.choice(plan))

    def reduce(self, data: KnapsackData, start: Plan | None) -> KnapsackData:
        return reduced(data)

    def cut_off(self, data: KnapsackData, plan: Plan) -> KnapsackData | None:
        return data.cut_off(data.choice(plan))

    def model_entries(self, data: KnapsackData) -> int:
        return len(data.graph.flight) + len(data.graph.rule.other)

    def first_plan(self, options: Run) -> Plan | None:
        data = reduced(self.data())
        search = KnapsackSearch(data.graph, options.seed)
        return data.plan(search.best) if search.find_first(options) else None

    def infeasible_flights(self, options: Run) -> list[str]:
        return group_within(KnapsackSearch(reduced(self.data()).graph, options.seed), options)

    def _way_out(self, options: Run) -> tuple[dict[str, Any], str] | None:
        if (found := least_raise(self.tables, self._graph, options)) is None:
            return None
        less = (
            f"that is the smallest increase, in steps of {found.step:g}"
            if found.is_least
            else "a smaller increase may be enough"
        )
        message = (
            f"a plan exists with {count(len(found.flights), 'budget')} raised by {found.amount:g}:"
            f" {examples(found.flights, _MOST_NAMED)}; {less}"
        )
        return {"least_raise": found.amount, "flights_to_raise": found.flights}, message

    def ideal(self) -> float:
        return float(self._graph.profit[self._graph.starts[:-1]].sum())

    def objective_step(self) -> float | None:
        return common_step(self._graph.profit)

    def _title_ending(self) -> str:
        return f"on level {self.parameters.level}" if self.parameters.level else ""

    def _relaxed_warning(self, score: Score) -> str:
        raised = score.metrics["raised_by"]
        whose = ", ".join(f"{flight!r} by {more:,}" for flight, more in islice(raised.items(), _MOST_NAMED))
        rest = ", ...; the metric raised_by has them all" if len(raised) > _MOST_NAMED else ""
        return (
            f"the plan fails its check; it is feasible only with {count(len(raised), 'budget')} raised: {whose}{rest}"
        )


class Robust(Knapsack):
    """Each flight's budget must cover its Γ largest penalties."""

    Parameters: TypeAlias = declared.Robust

    def _read_tables(self) -> Tables:
        return self._with_own(super()._read_tables(), "gamma")


class RobustShare(Knapsack):
    """A budget must cover its penalties, or γ times those of all who could share the level. `protect` names I_c."""

    Parameters: TypeAlias = declared.RobustShare

    def _read_tables(self) -> Tables:
        tables, protect = super()._read_tables(), self.parameters.protect
        if protect is None:
            return self._with_own(tables, "share")
        if unknown := sorted(set(protect) - set(self.instance.flights["flight"])):
            raise InputError(f"protect names unknown flights: {examples(unknown)}")
        if self.parameters.share != self.Parameters.share or "share" in self.instance.flights:
            self.notes += ("protect names the flights whose budgets are enforced, so share has no effect",)
        return replace(
            tables, flights=tables.flights.assign(share=np.where(tables.flights.index.isin(protect), 1.0, 0.0))
        )


class Chance(Knapsack):
    """Each flight's budget must cover the random sum of its penalties, with a risk of at most ε."""

    Parameters: TypeAlias = declared.Chance

    def _read_tables(self) -> Tables:
        given = self.parameters
        self.sampled = given.estimate != "hoeffding"
        if self.sampled and given.epsilon * given.samples < 10:
            self.notes += (f"{count(int(given.samples), 'sample')} cannot show reliably that a risk is below epsilon",)
        if not self.sampled and (given.samples, given.sample_seed) != (self.Parameters.samples, 0):
            self.notes += ("the estimate hoeffding uses no samples, so samples and sample_seed have no effect",)
        chance = RiskEstimate(given.epsilon, given.estimate, int(given.samples), int(given.sample_seed), given.window)
        tables = Tables.of(self.instance, given, intervals=given.estimate == "departures")
        if given.estimate == "departures" and self.instance.conflicts is not None:
            self._note_unlisted_pairs(tables)
        return replace(tables, chance=chance)

    def _note_unlisted_pairs(self, tables: Tables) -> None:
        window = self.parameters.window
        meeting = detected_pairs(self.instance, window).itertuples(index=False, name=None)
        if unlisted := set(meeting) - set(zip(tables.payments["payer"], tables.payments["other"], strict=True)):
            self.notes += (
                "the estimate departures counts only the pairs in conflicts.csv,"
                f" which lacks {count(len(unlisted), 'pair')} that can meet within the window of {window:g} minutes",
            )
