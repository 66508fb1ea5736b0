"""Graphs as instances: DIMACS files and NetworkX graphs."""

import re
from array import array
from typing import Any

import numpy as np
import pandas as pd

from flmodels.core.errors import InputError, require_number
from flmodels.core.instance import Instance
from flmodels.core.limits import FLIGHTS, OPTIONS, PAIRS
from flmodels.core.wording import count
from flmodels.formats.assemble import Draft, assemble
from flmodels.formats.parsing.text import Text
from flmodels.formats.schema import HIGHEST_LISTED_LEVEL
from flmodels.formats.sheet import SHOWN_OF_A_KIND, Sheet, leave_out, raise_faults


def looks_like_dimacs(text: str) -> bool:
    return bool(re.search(r"(?m)^\s*p\s+(edges?|col)\s+\d+", text[:100_000]))


def read_dimacs(text: Text, colours: int | None, notes: list[str]) -> dict[str, Sheet]:
    path = text.file.label
    if colours is None:
        raise InputError(f"{path}: a DIMACS graph needs a number of levels: give --colours K")
    sheet = Sheet(pd.DataFrame(), path)
    vertices, declared, weights, ends = None, 0, 0, array("q")
    faulty, causes = array("q"), list[str]()
    with text.lines() as lines:
        for number, line in enumerate(lines, 1):
            words, cause = " ".join(line.lower().split()), None
            if words in ("", "\x1a") or words.startswith("c"):
                continue
            if vertices is None:
                if not (sizes := re.fullmatch(r"p (?:edges?|col) ([0-9]{1,18}) ([0-9]{1,18})", words)):
                    raise InputError(f"{path}, line {number}: expected 'p edge VERTICES EDGES', not {words[:40]!r}")
                vertices, declared = int(sizes[1]), int(sizes[2])
                require_number(f"{path}, line {number}: the number of vertices", vertices, 1)
                FLIGHTS.require(vertices, path)
                # An edge may be listed from both of its ends.
                PAIRS.require(max(declared, text.line_count) // 2, path)
            elif re.fullmatch(r"n [0-9]{1,18} -?[0-9.]+", words):
                weights += 1
            elif not (edge := re.fullmatch(r"e ([0-9]{1,18}) ([0-9]{1,18})", words)):
                cause = f"expected 'e VERTEX VERTEX', not {words[:40]!r}"
            elif all(1 <= int(end) <= vertices for end in edge.groups()):
                ends.extend(map(int, edge.groups()))
            else:
                cause = f"edge {words[2:]} has an unknown vertex; they run from 1 to {vertices}"
            if cause:
                faulty.append(number)
                causes += [cause] * (len(causes) < SHOWN_OF_A_KIND)
    sheet.report_lines(faulty, causes)
    raise_faults([sheet])
    edges = np.array(ends).reshape(-1, 2)
    if vertices is None:
        raise InputError(f"{path}: no line 'p edge VERTICES EDGES'")
    # Some published files count each edge from both of its ends.
    if len(edges) < declared and 2 * len(edges) != declared:
        raise InputError(f"{path}: declares {count(declared, 'edge')} but has {len(edges):,}; is the file truncated?")
    if len(edges) != declared:
        notes.append(f"the file declares {count(declared, 'edge')} and lists {len(edges):,}")
    if weights:
        notes.append(f"ignored the vertex weights, in {count(weights, 'line')} starting with n")
    flights = pd.DataFrame({"flight": np.arange(1, vertices + 1)})
    return _sheets(path, flights, pd.DataFrame(edges, columns=["flight_a", "flight_b"]), colours, notes)


def from_networkx(graph: Any, *, colours: int | None = None, name: str | None = None) -> Instance:
    """Make an instance whose flights are the nodes of a graph, and whose conflicts are its edges.

    Parameters
    ----------
    graph : networkx.Graph
        The attributes of its nodes and edges are read as columns of the tables `flights` and `conflicts`.
    colours : int, optional
        The number of levels. If it is given, each node requests the lowest level and may take any level. Otherwise,
        each node needs an attribute `rfl`, its requested flight level.
    name : str, optional
        The name of the instance.

    Returns
    -------
    Instance
        The day, validated and complete.

    Raises
    ------
    InputError
        If the graph has no nodes, or they have no `rfl` and `colours` is not given.

    Examples
    --------
    >>> import flmodels as fl
    >>> import networkx as nx
    >>> len(fl.from_networkx(nx.cycle_graph(5), colours=3).conflicts)
    5
    """
    if not hasattr(graph, "nodes") or not hasattr(graph, "edges"):
        raise InputError(f"expected a NetworkX graph, not {type(graph).__name__}")
    flights = pd.DataFrame([{**values, "flight": str(node)} for node, values in graph.nodes(data=True)])
    if flights.empty:
        raise InputError("the graph has no nodes")
    if colours is None and "rfl" not in flights:
        raise InputError("the graph's nodes have no 'rfl' attribute: set it, or give colours=K")
    edges = [{**values, "flight_a": str(a), "flight_b": str(b)} for a, b, values in graph.edges(data=True)]
    conflicts = pd.DataFrame(edges) if edges else pd.DataFrame(columns=["flight_a", "flight_b"])
    notes: list[str] = []
    sheets = _sheets("graph", flights, conflicts, colours, notes)
    return assemble(Draft(name or str(graph.name) or "graph", sheets, notes=notes))


def _sheets(
    source: str, flights: pd.DataFrame, conflicts: pd.DataFrame, colours: int | None, notes: list[str]
) -> dict[str, Sheet]:
    loops = conflicts["flight_a"] == conflicts["flight_b"]
    conflicts = leave_out(conflicts, loops, "edge", "from a vertex to itself", notes)
    if len(conflicts.columns) == 2:
        repeated = pd.DataFrame(np.sort(conflicts.to_numpy(), axis=1)).duplicated().to_numpy()
        if repeated.any():
            notes.append(f"merged {count(int(repeated.sum()), 'repeated edge')}")
        conflicts = conflicts[~repeated]
    tables = {"flights": flights, "conflicts": conflicts}
    if colours is not None:
        require_number("colours", colours, 1, HIGHEST_LISTED_LEVEL // 10, whole=True)
        OPTIONS.require(len(flights) * colours, source, "give fewer colours")
        levels = pd.DataFrame({"level": 10 * np.arange(1, int(colours) + 1)})
        tables.update(flights=flights.assign(rfl=10), levels=flights[["flight"]].merge(levels, how="cross"))
    return {table: Sheet.from_frame(frame, f"{source} ({table})") for table, frame in tables.items()}
