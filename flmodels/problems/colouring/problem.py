"""List colouring: give each flight one of its levels, for the fewest conflicts and then the least cost."""

from typing import Any, TypeAlias

from flmodels.core.decimals import common_step
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.plan_variables import NoPlanVariables, Values
from flmodels.core.problem import Problem, Score
from flmodels.core.run import Run
from flmodels.problems.colouring import parameters as declared
from flmodels.problems.colouring.auto.search import ColouringSearch
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.graph import OptionGraph
from flmodels.problems.colouring.reduce import reduced
from flmodels.problems.colouring.score import score_plan
from flmodels.problems.colouring.shares import Shares
from flmodels.problems.colouring.tables import Tables
from flmodels.problems.spread import refuse_tiny_spread


class Colouring(Problem[ColouringData]):
    ranked = True
    Parameters: TypeAlias = declared.Parameters

    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        super().__init__(instance, parameters)
        notes: list[str] = []
        self.tables = Tables.of(instance, parameters, notes)
        self.notes = tuple(notes)
        # The models colour flows in place of flights, where there are any.
        self._coloured = self.tables.flows or self.tables
        costs = self._coloured.lists.groupby("flight")["cost"]
        self._cheapest = float(costs.min().sum())
        self._spreads = costs.max() - costs.min()
        # One conflict outweighs any difference in cost, so one objective serves for both.
        self._conflict_weight = float(int(self._spreads.sum()) + 2)
        self._data: ColouringData | None = None

    def score(self, plan: Plan) -> Score:
        return score_plan(self.tables, plan, self._conflict_weight)

    def data(self) -> ColouringData:
        refuse_tiny_spread(self.instance.name, "costs", self._spreads.max())
        if self._data is None:
            tables, flights = self.tables, self.instance.flights
            leaders = tables.flows.leader.to_dict() if tables.flows else {}
            followers = {flight: leader for flight, leader in leaders.items() if flight != leader}
            names = flights["flight"][~flights["flight"].isin(followers)]
            graph = OptionGraph.of(names, self._coloured.lists, self._coloured.pairs)
            requested = flights.set_index("flight")["rfl"].to_dict()
            self._data = ColouringData(graph, self._conflict_weight, requested, Shares.of(tables, graph), followers)
        return self._data

    def read_plan(self, data: ColouringData, values: Values) -> Plan:
        # Beside `level`, an x may mean something else, such as which flight of a pair is above.
        if "level" in values and data.cost.keys().isdisjoint(values.get("x", ())):
            return data.whole_plan({flight: round(level) for flight, level in values["level"].items()})
        if "x" not in values:
            raise NoPlanVariables("a colouring model needs variables x[flight, level] or level[flight]")
        return self._whole_plan(data, super().read_plan(data, values))

    def _whole_plan(self, data: ColouringData, plan: Plan) -> Plan:
        return data.whole_plan(plan.levels)

    def _option_costs(self, data: ColouringData) -> dict[Any, float]:
        return data.cost

    def start_values(self, data: ColouringData, plan: Plan) -> Values:
        return {**super().start_values(data, plan), "level": plan.levels}

    def reduce(self, data: ColouringData, start: Plan | None) -> ColouringData:
        return reduced(data, start)

    def model_entries(self, data: ColouringData) -> int:
        return len(data.graph.flight) + 3 * data.graph.clashes.shape[1]

    def first_plan(self, options: Run) -> Plan | None:
        data = reduced(self.data(), None)
        search = ColouringSearch(data, options.seed)
        return data.plan(search.best) if search.find_first(options) else None

    def higher_bounds(self, bound: float, score: Score) -> dict[str, Any]:
        fewest = self.data().fewest_conflicts(bound)
        name = "flow_conflicts" if self.tables.flows else "conflicts"
        return {f"{name}_bound": fewest} if 0 < score.metrics[name] >= fewest else {}

    def ideal(self) -> float:
        return self._cheapest

    def objective_step(self) -> float | None:
        return common_step(self.tables.lists["cost"].to_numpy(float))

    def objective_notes(self) -> list[str]:
        conflicts = "conflicts between flows" if self.tables.flows else "conflicts"
        return [f"objective = {self._conflict_weight:.0f} * {conflicts} + cost"]

    def _zero_gap_warning(self) -> str:
        return "the gap is 0 only among plans with the same number of conflicts; a plan with fewer may exist"
