"""Figures for each variable or row of a model, by the name of its component and then by index."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from flmodels.core.arrays import Floats
from flmodels.core.wording import examples

_MOST_NAMED = 12


class ByName(Mapping[str, pd.Series]):
    """A Series is made only when it is asked for, since a model can have many large components."""

    def __init__(self, components: Mapping[str, tuple[Sequence[Any], Floats]] | None = None) -> None:
        self._components = dict(components or {})

    def __getitem__(self, name: str) -> pd.Series:
        if name not in self._components:
            raise KeyError(f"there is no {name!r}; the names are: {examples(self, _MOST_NAMED) or 'none'}")
        indices, figures = self._components[name]
        lengths = {len(index) if isinstance(index, tuple) else 0 for index in indices}
        if len(lengths) == 1 and lengths != {0}:
            series = pd.Series(figures, pd.MultiIndex.from_tuples(indices), float, name)
            # Once it is sorted, pandas looks up a part of an index without a warning. Mixed types cannot be.
            with suppress(TypeError):
                return series.sort_index()
            return series
        return pd.Series(figures, pd.Index(indices, tupleize_cols=False), float, name)

    def __contains__(self, name: object) -> bool:
        return name in self._components

    def __iter__(self) -> Iterator[str]:
        return iter(self._components)

    def __len__(self) -> int:
        return len(self._components)

    def __repr__(self) -> str:
        return f"<A Series for each of: {examples(self, _MOST_NAMED)}>"
