"""The figures of a conflict graph that a table of instances gives."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from flmodels.airspace.detection import pair_ends
from flmodels.core.arrays import distinct
from flmodels.problems.largest_clique import largest_clique


def graph_statistics(flights: pd.DataFrame, pairs: pd.DataFrame) -> dict[str, Any]:
    """Every flight is a vertex. A pair is one edge, even if it is listed for several levels."""
    names, size = pd.Index(flights["flight"]), len(flights)
    a, b = np.sort(pair_ends(names, pairs), axis=0)
    edges = np.array(np.divmod(distinct(a * size + b), size))
    degree = np.bincount(edges.ravel(), minlength=size)

    requested = flights["rfl"].to_numpy()
    only_on = pairs["level"].to_numpy(float) if "level" in pairs else np.full(len(pairs), np.nan)
    as_requested = (requested[a] == requested[b]) & (np.isnan(only_on) | (only_on == requested[a]))

    graph = coo_array((np.ones(edges.shape[1], bool), tuple(edges.astype(np.int32))), (size, size))
    components, component = connected_components(graph, directed=False)
    clique, proven = largest_clique(edges, size)
    return {
        "pairs": edges.shape[1],
        "conflicts_as_requested": len(distinct((a * size + b)[as_requested])),
        "density": 2 * edges.shape[1] / max(1, size * (size - 1)),
        "degree": {"min": int(degree.min()), "mean": float(degree.mean()), "max": int(degree.max())},
        "components": {
            "count": int(components),
            "largest": int(np.bincount(component).max()),
            "isolated": int(np.count_nonzero(degree == 0)),
        },
        "largest_clique": {"size": len(clique), "proven": proven, "flights": names[clique].tolist()},
    }
