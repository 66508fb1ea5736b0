"""List colouring: give each flight one of its levels, for the fewest conflicts and then the least cost."""

from dataclasses import dataclass

from flmodels.airspace.detection import conflict_table
from flmodels.airspace.levels import level_lists
from flmodels.core.decimals import common_step
from flmodels.core.errors import InputError, require_number, unknown_choice
from flmodels.core.instance import Instance
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem, Score, Values
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.graph import OptionGraph
from flmodels.problems.colouring.reduce import reduced
from flmodels.problems.colouring.score import score_plan
from flmodels.problems.colouring.search import Search
from flmodels.problems.spread import refuse_tiny_spread


class Colouring(Problem):
    ranked = True

    @dataclass(frozen=True, kw_only=True)
    class Parameters(Problem.Parameters):
        window: float = 0.0
        cost: str = "levels"

        def __post_init__(self) -> None:
            super().__post_init__()
            require_number("window", self.window, 0)
            if self.cost != "levels":
                raise unknown_choice("cost", self.cost, ("levels",))

    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        super().__init__(instance, parameters)
        self._lists = level_lists(instance, parameters.max_shift, parameters.level_step)
        self._pairs = conflict_table(instance, parameters.window)
        costs = self._lists.groupby("flight")["cost"]
        self._cheapest = float(costs.min().sum())
        self._spreads = costs.max() - costs.min()
        # One conflict outweighs any difference in cost, so one objective serves for both.
        self._conflict_weight = float(int(self._spreads.sum()) + 2)
        self._data: ColouringData | None = None

    def score(self, plan: Plan) -> Score:
        return score_plan(self.instance.flights, self._lists, self._pairs, plan, self._conflict_weight)

    def data(self) -> ColouringData:
        refuse_tiny_spread(self.instance.name, "costs", self._spreads.max())
        if self._data is None:
            graph = OptionGraph.of(self.instance.flights["flight"], self._lists, self._pairs)
            self._data = ColouringData(graph, self._conflict_weight)
        return self._data

    def read_plan(self, data: ColouringData, values: Values) -> Plan:
        if "x" in values:
            levels = super().read_plan(data, values).levels
        elif "level" in values:
            levels = {flight: round(level) for flight, level in values["level"].items()}
        else:
            raise InputError("a colouring model needs variables x[flight, level] or level[flight]")
        return Plan({**data.settled, **levels})

    def start_values(self, data: ColouringData, plan: Plan) -> Values:
        return {**super().start_values(data, plan), "level": plan.levels}

    def reduce(self, data: ColouringData, start: Plan | None) -> ColouringData:
        return reduced(data, start)

    def first_plan(self, options: Options) -> Plan:
        data = reduced(self.data(), None)
        search = Search(data.graph, options.seed)
        search.first(options)
        return data.plan(search.best)

    def ideal(self) -> float:
        return self._cheapest

    def objective_step(self) -> float | None:
        return common_step(self._lists["cost"].to_numpy(float))

    def objective_notes(self) -> list[str]:
        return [f"objective = {self._conflict_weight:.0f} * conflicts + cost"]
