"""The steps that the commands share."""

from collections.abc import Mapping
from typing import Any

from flmodels.core.problem import Problem
from flmodels.core.registry import ProblemEntry
from flmodels.formats.loader import Source, load


def pose(entry: ProblemEntry, source: Source, colours: int | None, parameters: Mapping[str, Any]) -> Problem:
    """The parameters are checked first, since loading can take a while."""
    parsed = entry.problem_class.parse_parameters(parameters)
    return entry.problem_class(load(source, colours=colours), parsed)
