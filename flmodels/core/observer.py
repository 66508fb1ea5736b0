"""What a comparison wants to know of a run, beyond its result."""

from typing import Any


class Observer:
    """This one takes no notice. Its methods may be called from any thread."""

    def built(self, model: Any) -> None:
        """A formulation's compiled model, for each round."""

    def reached(self, objective: float | None, bound: float | None) -> None:
        """The best plan and bound so far, for the whole instance and on the models' objective."""

    def searched(self, nodes: int) -> None:
        """A solver ended, after so many nodes."""

    def iterated(self, iterations: int) -> None:
        """A search that counts its iterations ended."""

    def refuted(self, claim: str) -> None:
        """A proof was dropped, since a checked solution beats it."""
