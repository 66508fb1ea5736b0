"""The Pyomo model that our builders start from."""

from typing import Any

import pyomo.core as pyo
from pyomo.core.base.component import ComponentBase

_HOOKS = ("linking", "notation", "separate")


class EditableModel(pyo.ConcreteModel):
    """A user may add a component under the name of one of its hooks. Pyomo would warn of that, or refuse it."""

    def __setattr__(self, name: str, value: Any) -> None:
        self._make_room(name, value)
        super().__setattr__(name, value)

    def add_component(self, name: str, val: Any) -> None:
        self._make_room(name, val)
        super().add_component(name, val)

    def _make_room(self, name: str, value: Any) -> None:
        if name in _HOOKS and isinstance(value, ComponentBase) and self.component(name) is None:
            self.__dict__.pop(name, None)
