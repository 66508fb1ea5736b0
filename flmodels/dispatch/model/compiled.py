"""A compiled model, whose variables can be found by name."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.dispatch.model.solvable import Solvable

Figures = dict[str, tuple[Sequence[Any], Floats]]  # by name: the indices, and a figure for each


class Compiled(Solvable, ABC):
    """A family is what the model holds under one name: variables, or expressions of variables, by index."""

    model: Any
    width: int  # the number of columns
    family_names: Collection[str]
    has_objective: bool
    ranking: list[Any] | None = None
    warnings: Sequence[str] = ()

    @abstractmethod
    def columns(self, family: str) -> Mapping[Any, int] | None:
        """Index -> column, for the variables of a family."""

    @abstractmethod
    def family_values(self, family: str, vector: Floats) -> Mapping[Any, float]: ...

    @abstractmethod
    def by_name(self, vector: Floats) -> Figures:
        """A figure for each column, under the names of all the variables."""

    @abstractmethod
    def load(self, vector: Floats | None) -> None:
        """Let the model hold a solution, or none."""

    @abstractmethod
    def size(self) -> dict[str, Any]:
        """Its `rows`, `columns` and `nonzeros`."""

    @property
    def in_rounds(self) -> bool:
        """Whether the model is a relaxation, which rounds of cuts are to tighten."""
        return bool(getattr(self.model, "in_rounds", False))

    def start_vector(self, families: Mapping[str, Mapping[Any, float]]) -> Floats:
        """Values for the columns of the given families, and NaN for the others."""
        vector = np.full(self.width, np.nan)
        for family, values in families.items():
            if columns := self.columns(family):
                vector[list(columns.values())] = [values.get(index, 0.0) for index in columns]
        return vector

    def families(self, vector: Floats) -> Mapping[str, Mapping[Any, float]]:
        """A solution by family and index. A family is unpacked only when it is asked for."""
        return _Families(self, vector)


class _Families(Mapping[str, Mapping[Any, float]]):
    def __init__(self, model: Compiled, vector: Floats) -> None:
        self._model, self._vector = model, vector

    def __getitem__(self, family: str) -> Mapping[Any, float]:
        if family not in self:
            raise KeyError(family)
        return self._model.family_values(family, self._vector)

    def __contains__(self, family: object) -> bool:
        return family in self._model.family_names

    def __iter__(self) -> Iterator[str]:
        return iter(self._model.family_names)

    def __len__(self) -> int:
        return len(self._model.family_names)
