"""The checks of the exercises. Importing a file registers its checks."""

from course.checks import (  # noqa: F401
    bounds,
    budgets,
    colouring,
    conflicts,
    cuts,
    decomposition,
    disjunctions,
    methods,
    networks,
    search,
    uncertainty,
)
