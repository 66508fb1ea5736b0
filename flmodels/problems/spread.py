"""Refuse an objective whose differences a solver would take for noise."""

from flmodels.core.errors import InputError

_LEAST_SPREAD = 0.001


def refuse_tiny_spread(instance: str, what: str, widest: float, noise: float = 0.0) -> None:
    """`widest` is the most that any one flight's options differ by."""
    if noise < widest < _LEAST_SPREAD:
        raise InputError(
            f"{instance}: no flight's {what} differ by {_LEAST_SPREAD} or more,"
            f" which is too little for solvers to distinguish plans; give the {what} in a smaller unit"
        )
