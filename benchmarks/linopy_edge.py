"""The `edge` model of a conflict graph, written in linopy: the peer of `flmodels export`.

python benchmarks/linopy_edge.py FOLDER FILE
"""

import sys
from pathlib import Path

import linopy
import numpy as np
import pandas as pd
import xarray as xr

MAX_SHIFT = 3


def main(folder: Path, file: Path) -> None:
    flights, pairs = (pd.read_csv(folder / f"{name}.csv.gz") for name in ("flights", "conflicts"))
    rfl, ceiling = (flights[name].to_numpy()[:, None] for name in ("rfl", "ceiling"))
    levels = np.arange(10, rfl.max() + 10 * MAX_SHIFT + 1, 10)
    cost = np.abs(levels - rfl) / 10
    on_ladder = (levels <= 410) | (levels % 20 == 10)
    may_take = ((cost <= MAX_SHIFT) & (levels <= ceiling) & on_ladder) | (cost == 0)
    option = np.cumsum(may_take).reshape(may_take.shape) - 1
    a, b = (pd.Index(flights["flight"]).get_indexer(pairs[f"flight_{end}"]) for end in "ab")
    pair, level = np.nonzero(may_take[a] & may_take[b])

    model = linopy.Model()
    x = model.add_variables(coords=[pd.RangeIndex(may_take.sum(), name="option")], name="x", binary=True)
    y = model.add_variables(coords=[pd.RangeIndex(len(pair), name="clash")], name="y", binary=True)
    flight = xr.DataArray(np.nonzero(may_take)[0], coords=x.coords, name="flight")
    model.add_constraints(x.groupby(flight).sum() == 1, name="one_level")
    x_i, x_j = (
        x.isel(option=xr.DataArray(option[end[pair], level], coords=y.coords)).to_linexpr().drop_vars("option")
        for end in (a, b)
    )
    model.add_constraints(x_i + x_j - y <= 1, name="apart")
    weight = np.where(may_take, cost, 0).max(axis=1).sum() + 2
    model.add_objective(weight * y.sum() + (xr.DataArray(cost[may_take], coords=x.coords) * x).sum())
    model.to_file(file, progress=False)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
