"""From a builder to a compiled model."""

from collections.abc import Callable
from typing import Any

from flmodels.dispatch.compiler import Compiled, CompiledCp, CompiledMip
from flmodels.dispatch.deadline import within


def compile_model(kind: str, model: Any) -> Compiled:
    return CompiledCp(model) if kind == "cp" else CompiledMip(model)


def build_in_time(kind: str, builder: Callable[[Any], Any], data: Any, seconds: float) -> Compiled | None:
    """The compiled model, or None if building and compiling it would take longer than `seconds`."""
    return within(seconds, lambda: compile_model(kind, builder(data)))
