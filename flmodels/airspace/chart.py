"""Published airways, and the part of them that a day needs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from flmodels.airspace.geometry import EARTH_RADIUS_NM, distance_nm, positions_of
from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.errors import InputError

_SAME_POINT_NM = 1.0
_LONGEST_DETOUR, _MARGIN_NM = 1.25, 120.0  # a route is no longer than so many direct distances, plus so much
_FRAGMENT_POINTS, _FRAGMENT_SHARE = 20, 0.1  # a fragment has fewer points, and a smaller share of the largest part's


@dataclass(frozen=True, eq=False)
class Chart:
    source: str
    points: pd.DataFrame  # waypoint, latitude, longitude; several may share a name
    segments: pd.DataFrame  # tail and head, which are rows of `points`; one_way; the levels base and top
    may_list_airports: bool

    @classmethod
    def of(cls, source: str, points: pd.DataFrame, segments: pd.DataFrame, *, may_list_airports: bool) -> "Chart":
        """Points with one name and one place become one."""
        from scipy.spatial import KDTree  # the loader imports this module for every command

        if segments.empty:
            raise InputError(f"{source}: there are no airways")
        row = points.groupby(list(points), sort=False).ngroup().to_numpy()
        points = points.drop_duplicates().reset_index(drop=True)
        names = points["waypoint"].to_numpy(object)
        close = KDTree(positions_of(points)).query_pairs(_SAME_POINT_NM / EARTH_RADIUS_NM, output_type="ndarray")
        place = _parts(close[names[close[:, 0]] == names[close[:, 1]]], len(points))
        table = {
            **{end: place[row[segments[end]]] for end in ("tail", "head")},
            "one_way": (segments["one_way"] == 1).to_numpy(),
            "base": segments["base"].fillna(0).to_numpy(),
            "top": segments["top"].fillna(np.inf).to_numpy(),
        }
        points = points.iloc[np.unique(place, return_index=True)[1]].reset_index(drop=True)
        return cls(source, points, pd.DataFrame(table).query("tail != head"), may_list_airports)

    def needed(self, origin: Floats, destination: Floats, lowest: float, highest: float) -> pd.DataFrame:
        """The segments that are open at one of these levels, and that a route between such airports could use."""
        is_near = _on_the_way(positions_of(self.points), origin, destination)
        near = self.segments[is_near[self.segments["tail"]] & is_near[self.segments["head"]]]
        if near.empty:
            raise InputError(f"{self.source}: none of its airways is near the path of any flight")
        segments = near[(near["base"] <= highest) & (near["top"] >= lowest)]
        if segments.empty:
            raise InputError(
                f"{self.source}: none of its airways in this region is open at {band_text(lowest, highest)};"
                " give other levels with --min-level and --max-level"
            )
        # An airport that was joined only to a few stray segments would be cut off.
        part = _parts(segments[["tail", "head"]].to_numpy(), len(self.points))
        size = np.bincount(part)
        return segments[size[part[segments["tail"]]] >= min(_FRAGMENT_POINTS, _FRAGMENT_SHARE * size.max())]


def longest_route_nm(origin: Floats, destination: Floats) -> Floats:
    return _LONGEST_DETOUR * distance_nm(origin, destination) + _MARGIN_NM


def band_text(lowest: float, highest: float) -> str:
    return f"FL{lowest:g}" if lowest == highest else f"some level from FL{lowest:g} to FL{highest:g}"


def _parts(links: Ints, size: int) -> Ints:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(links)), tuple(links.T.astype(np.int32))), shape=(size, size))
    return connected_components(graph, directed=False)[1]


def _on_the_way(position: Floats, origin: Floats, destination: Floats) -> Bools:
    """Whether each point is within an ellipse round some origin and its destination."""
    reach = longest_route_nm(origin, destination) / EARTH_RADIUS_NM
    outside = np.arange(len(position))
    # The longest flights come first, since they leave the fewest points to be tested.
    for pair in np.argsort(-reach):
        cosines = position[outside] @ np.stack([origin[pair], destination[pair]], axis=1)
        outside = outside[np.arccos(cosines.clip(-1, 1)).sum(axis=1) > reach[pair]]
    return ~np.isin(np.arange(len(position)), outside)
