"""What a builder may set on its model, besides components: `separate`, `read_plan` and `ranking`.

A model may have a component of its own under one of these names. Then it is only a component.
"""

from collections.abc import Callable, KeysView
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.component import ComponentBase

from flmodels.core.errors import FlmodelsError, InputError
from flmodels.core.wording import examples


def function_on(model: Any, name: str) -> Callable[[Any], Any] | None:
    found = getattr(model, name, None)
    return found if callable(found) and not isinstance(found, ComponentBase) else None


def call_hook(name: str, work: Callable[[], Any]) -> Any:
    """A hook is called deep in a solve, where its own exception would not say what went wrong."""
    try:
        return work()
    except (FlmodelsError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"the model's {name} failed with {type(error).__name__}: {error}") from error


def goals_of(model: Any) -> Any:
    goals = model.component("goals")
    return goals if goals is not None and goals.ctype is pyo.Expression and goals.is_indexed() else None


def ranking_of(model: Any) -> list[Any] | None:
    """None where the model says nothing. An empty list says that it is to be solved for its objective alone."""
    ranking, goals = getattr(model, "ranking", None), goals_of(model)
    if isinstance(ranking, pyo.Set) and goals is not None and all(name in goals for name in ranking):
        return list(ranking)
    if not isinstance(ranking, list | tuple | KeysView) or (ranking and goals is None):
        return None
    if unknown := [name for name in ranking if name not in list(goals)]:
        raise InputError(
            f"model.ranking has {examples(unknown)}, but the keys of model.goals are {examples(goals, 10)}"
        )
    return list(dict.fromkeys(ranking))


def unused_hooks(model: Any) -> list[str]:
    """A warning for each that is set, but not as it must be. It is no error, since it may mean something else."""

    def is_set(name: str) -> bool:
        return not isinstance(getattr(model, name, None), ComponentBase | None)

    functions = ("separate", "read_plan")
    causes = {name: "it is not a function" for name in functions if is_set(name) and not function_on(model, name)}
    if is_set("ranking") and ranking_of(model) is None:
        causes["ranking"] = "it must be a list of the keys of an indexed pyo.Expression, model.goals"
    return [f"model.{name} is not used: {cause}" for name, cause in causes.items()]
