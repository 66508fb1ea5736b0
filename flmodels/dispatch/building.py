"""From a builder to a compiled model."""

from collections.abc import Callable
from typing import Any

from flmodels.core.options import Options
from flmodels.dispatch.compiler import Compiled, CompiledCp, CompiledMip
from flmodels.dispatch.deadline import within


def compile_model(kind: str, model: Any) -> Compiled:
    return CompiledCp(model) if kind == "cp" else CompiledMip(model)


def build_in_time(kind: str, builder: Callable[[Any], Any], data: Any, options: Options) -> Compiled | None:
    """The compiled model, or None if the time runs out while it is built and compiled."""
    return within(options.remaining(), lambda: compile_model(kind, builder(data)), options.stop)
