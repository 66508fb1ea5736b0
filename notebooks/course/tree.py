"""The nodes of branch and bound, and a picture of their tree."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import matplotlib.pyplot as plt

_COLOURS = {"branched": "#ffffff", "integer": "#8fd3bf", "pruned": "#f2c29f", "infeasible": "#cccccc"}
_MOST_LABELLED = 14  # leaves


@dataclass(frozen=True)
class Node:
    """`fixed` has the branches from the root down, in order. `bound` is None if the LP is infeasible."""

    fixed: dict[Any, int]
    bound: float | None
    fractional: dict[Any, float]

    @property
    def path(self) -> tuple[tuple[Hashable, int], ...]:
        return tuple(self.fixed.items())

    def __str__(self) -> str:
        place = ", ".join(map(_branch, self.path)) or "root"
        if self.bound is None:
            return f"{place}: infeasible"
        values = ", ".join(map(_branch, list(self.fractional.items())[:3])) + ", ..." * (len(self.fractional) > 3)
        return f"{place}: bound {self.bound:g}, " + (f"fractional: {values}" if values else "integer")


def children_in(nodes: Sequence[Node]) -> dict[Hashable, list[Node]]:
    """By the path of their parent."""
    children: dict[Hashable, list[Node]] = {node.path: [] for node in nodes}
    for node in nodes:
        if node.path:
            children.setdefault(node.path[:-1], []).append(node)
    return children


def draw_tree(nodes: Sequence[Node]) -> None:
    """Each node shows its place in the list, and its LP bound."""
    children, leaves, across = children_in(nodes), count(), {}

    def lay_out(node: Node) -> float:
        below = [lay_out(child) for child in children[node.path]]
        across[node.path] = sum(below) / len(below) if below else next(leaves)
        return across[node.path]

    lay_out(nodes[0])
    width, depth = next(leaves), max(len(node.path) for node in nodes)
    is_labelled = width <= _MOST_LABELLED
    _, axes = plt.subplots(figsize=(min(12, 3.5 + 1.1 * width), min(9, 1.4 + 1.1 * depth)), layout="constrained")
    for number, node in enumerate(nodes, 1):
        here = across[node.path], -len(node.path)
        colour = _COLOURS[_kind(node, bool(children[node.path]))]
        if node.path:
            above = across[node.path[:-1]], here[1] + 1
            axes.plot(*zip(above, here, strict=True), color="0.5", zorder=1)
        if not is_labelled:
            axes.scatter(*here, color=colour, edgecolors="0.2", zorder=2)
            continue
        text = f"node {number}\n" + ("infeasible" if node.bound is None else f"bound {node.bound:.4g}")
        axes.text(*here, text, ha="center", va="center", size=8, bbox={"boxstyle": "round", "facecolor": colour})
        if node.path:
            middle = (0.4 * above[0] + 0.6 * here[0], here[1] + 0.45)
            ground = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            axes.text(*middle, _branch(node.path[-1]), ha="center", va="center", size=8, bbox=ground)
    for kind, colour in _COLOURS.items():
        axes.scatter([], [], 80, colour, marker="s", edgecolors="0.2", label=kind)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes.set(xlim=(-0.6, width - 0.4), ylim=(-depth - 0.4, 0.4))
    axes.set_axis_off()
    plt.show()


def _kind(node: Node, has_children: bool) -> str:
    if node.bound is None:
        return "infeasible"
    if not node.fractional:
        return "integer"
    return "branched" if has_children else "pruned"


def _branch(step: tuple[Hashable, float]) -> str:
    index, value = step
    return f"x[{','.join(map(str, index)) if isinstance(index, tuple) else index}] = {value:.3g}"
