"""Hand a day, or a part of one, to a solver."""

from collections.abc import Mapping, Sequence

from flmodels.core.arrays import Floats, Ints
from flmodels.core.options import Options
from flmodels.core.status import Stage
from flmodels.dispatch.building import build_in_time
from flmodels.dispatch.solve import solve_model
from flmodels.dispatch.stages import solve_in_stages
from flmodels.problems.routing import compact, equitable
from flmodels.problems.routing.data import EquitableData, RoutingData

OBJECTIVE = "objective"


class Exact:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.solver_version: str | None = None

    def solve(
        self,
        data: RoutingData,
        start: Ints,
        seconds: float,
        stages: Sequence[Stage] = (),
        limits: Mapping[str, float] | None = None,
    ) -> tuple[Ints, dict[str, float]]:
        """The best choice found, and bounds by stage. With no `stages`, the one bound is that of OBJECTIVE."""
        options = self.options.for_seconds(seconds)
        builder = equitable.build if isinstance(data, EquitableData) else compact.build
        model = build_in_time("mip", builder, data, options)
        if model is None:
            return start, {}

        def vector(choice: Ints) -> Floats:
            return model.start_vector(data.values(choice))

        def read(values: Floats) -> Ints:
            return data.read(model.families(values))

        if stages:
            staged = solve_in_stages(model, stages, options, vector(start), lambda values: vector(read(values)), limits)
            values, bounds, version = staged.values, staged.bounds, staged.version
        else:
            solution = solve_model(model, options, vector(start))
            values, version = solution.values, solution.version
            bounds = {} if solution.bound is None else {OBJECTIVE: solution.bound}
        self.solver_version = version or self.solver_version
        return start if values is None else read(values), bounds
