"""(P1): shift departures, change levels and bend routes, for the least interaction and then the least change."""

from functools import cached_property
from typing import TypeAlias

from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.plan_variables import Values
from flmodels.core.problem import Problem, Score
from flmodels.core.run import Run
from flmodels.core.status import Stage
from flmodels.dispatch.watchdog import within
from flmodels.problems.interaction import parameters as declared
from flmodels.problems.interaction.data import CHANGE, CHANGE_WEIGHT, INTERACTION, InteractionData
from flmodels.problems.interaction.menu import is_whole
from flmodels.problems.interaction.score import score_plan
from flmodels.problems.interaction.tables import Tables


class Interaction(Problem[InteractionData]):
    keeps_frozen = True
    Parameters: TypeAlias = declared.Parameters

    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        super().__init__(instance, parameters)
        notes: list[str] = []
        self.tables = Tables.of(instance, parameters, notes)
        self.notes = tuple(notes)

    def score(self, plan: Plan) -> Score:
        return score_plan(self.tables, plan)

    @cached_property
    def _data(self) -> InteractionData:
        return InteractionData(self.tables)

    def data(self) -> InteractionData:
        return self._data

    def read_plan(self, data: InteractionData, values: Values) -> Plan:
        return data.read(values)

    def start_values(self, data: InteractionData, plan: Plan) -> Values:
        return data.values(plan)

    def first_plan(self, options: Run) -> Plan | None:
        return within(options.stop, lambda: self._data.plan_on_menu(self._data.menu.first_fit()))

    def model_entries(self, data: InteractionData) -> int:
        return int(self.parameters.menu) * (len(self.instance) + 3 * len(self.tables.as_requested))

    def stages(self) -> tuple[Stage, ...]:
        return INTERACTION, CHANGE

    def _stage_weights(self) -> tuple[float, ...]:
        return 1.0, CHANGE_WEIGHT

    def ideal(self) -> float:
        return 0.0

    def models_choose_from(self) -> str | None:
        return None if is_whole(self._data.domains, self.parameters.menu).all() else "the menu"

    def objective_notes(self) -> list[str]:
        return [
            f"objective = interaction + {CHANGE_WEIGHT:g} * change",
            "The weight only comes close to ranking the two, since interaction can be as small as any number.",
            *["Its optimum holds for this menu of options only."] * bool(self.models_choose_from()),
        ]
