"""Text for a person, from what `list` and `info` return."""

from collections.abc import Iterable
from typing import Any

from flmodels.core.wording import aligned, count, time_text


def _aligned(rows: Iterable[tuple[str, str]], indent: str = "") -> list[str]:
    return [indent + line for line in aligned(list(rows), "<<")]


def listing(found: dict[str, Any]) -> str:
    lines = ["Problems and their methods"]
    for name, problem in found["problems"].items():
        lines.append(f"  {name}: {problem['summary']}")
        methods = problem["methods"].items()
        lines += _aligned(((method, f"{about['kind']:<9}  {about['summary']}") for method, about in methods), "    ")
    solvers = (
        (name, "found" if solver["found"] else f"not found: {solver['install']}")
        for name, solver in found["solvers"].items()
    )
    instances = ((name, about["summary"]) for name, about in found["instances"].items())
    return "\n".join(
        [*lines, "", "Solvers", *_aligned(solvers, "  "), "", "Bundled instances", *_aligned(instances, "  ")]
    )


def description(facts: dict[str, Any]) -> str:
    levels = list(facts["requested_levels"])
    busiest = max(levels, key=facts["requested_levels"].get)
    rows = [
        ("name", facts["name"]),
        ("flights", f"{facts['flights']:,}"),
        ("requested", f"FL{levels[0]} to FL{levels[-1]}, most often FL{busiest}"),
    ]
    if extent := facts["extent"]:
        rows.append(("time", " to ".join(map(time_text, extent["time"]))))
        rows += [(axis, " to ".join(f"{value:.2f}" for value in extent[axis])) for axis in ("latitude", "longitude")]
    rows += [
        (f"{name}.csv", f"{count(table['rows'], 'row')}: {', '.join(table['columns'])}")
        for name, table in facts["tables"].items()
    ]
    if facts["credit"]:
        rows.append(("credit", facts["credit"]))
    return "\n".join(_aligned(rows))
