"""Check listed routes against their flights and the network, as far as the instance gives those."""

from collections.abc import Mapping
from itertools import pairwise

import pandas as pd

from flmodels.airspace.network import directed_links
from flmodels.formats.sheet import Sheet


def report_routes(sheet: Sheet, tables: Mapping[str, pd.DataFrame]) -> None:
    routes = tables["routes"]
    known = set(tables["waypoints"]["waypoint"]) if "waypoints" in tables else None
    links = set(directed_links(tables["airways"]).itertuples(index=False, name=None)) if "airways" in tables else None

    def fault(way: list[str]) -> str | None:
        if known is not None and (unknown := [name for name in way if name not in known]):
            spaced = any(unknown[0] in name.split() for name in known)
            return f"has the unknown waypoint {unknown[0]!r}" + "; a name in a route cannot hold a space" * spaced
        for a, b in pairwise(way):
            if links is not None and (a, b) not in links:
                hint = ", only a one-way airway back" if (b, a) in links else ""
                return f"leaves the network: there is no airway from {a!r} to {b!r}{hint}"
        return None

    ways = {text: text.split() for text in routes["waypoints"].unique()}
    faults = routes["waypoints"].map({text: fault(way) for text, way in ways.items()}).astype(object)
    flights = tables["flights"].set_index("flight").reindex(columns=["origin", "destination"])
    for end, place, verb in (("origin", 0, "starts"), ("destination", -1, "ends")):
        found = routes["waypoints"].map({text: way[place] for text, way in ways.items()}).astype(object)
        # A flight that names no airport has those of its first route.
        wanted = (
            routes["flight"].map(flights[end]).astype(object).fillna(found.groupby(routes["flight"]).transform("first"))
        )
        for line in routes.index[(found != wanted) & faults.isna()]:
            faults[line] = f"{verb} at {found[line]!r}, but the flight's {end} is {wanted[line]!r}"
    lines = faults.index[faults.notna()]
    causes = (f"route {routes['route'][line]!r} of flight {routes['flight'][line]!r} {faults[line]}" for line in lines)
    sheet.report_lines(lines, causes)
