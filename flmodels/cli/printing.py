"""Print a result, as text for a person or as JSON."""

import json
import sys
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

import typer

import flmodels as fl
from flmodels.core.wording import aligned, assignments, count, harmless, time_text

Given = Mapping[str, Any]  # the flags of a command, as they were typed


def show(given: Given, content: dict[str, Any] | list[Any], text: str) -> None:
    print(json.dumps(content, indent=2, allow_nan=False) if given.get("json") else harmless(text))


def show_whole(answer: Any, given: Given) -> None:
    show(given, answer.to_dict(), str(answer))


def show_interrupted(result: "fl.Result", given: Given) -> None:
    show_whole(result, given)
    if result.plan is None:
        print("no plan had been found yet, so no plan is written", file=sys.stderr)


def show_check(result: "fl.Result", given: Given) -> None:
    show_whole(result, given)
    if result.faults:
        fail("\n  - ".join(["the plan fails its check:", *result.faults]))
    fail_if_contradicted(result)


def fail_if_contradicted(result: "fl.Result") -> None:
    if result.library and result.library["contradictions"]:
        fail("the result contradicts the library")


def show_file(_: object, given: Given) -> None:
    show(given, {"out": given["out"]}, f"wrote {given['out']}")


def show_instance(day: "fl.Instance", given: Given) -> None:
    out = given["out"]
    show(given, {"name": day.name, "flights": len(day), "out": out}, f"wrote {count(len(day), 'flight')} to {out}")


def fail(reason: str) -> NoReturn:
    print(reason, file=sys.stderr)
    raise typer.Exit(1)


def _aligned(rows: Iterable[tuple[str, str]], indent: str = "") -> list[str]:
    return [indent + line for line in aligned(list(rows), "<<")]


def listing(found: dict[str, Any]) -> str:
    lines = ["Problems and their methods"]
    for name, problem in found["problems"].items():
        lines.append(f"  {name}: {problem['summary']}")
        methods = problem["methods"].items()
        lines += _aligned(((method, f"{about['kind']:<13}  {about['summary']}") for method, about in methods), "    ")
    solvers = (
        (name, "found" if solver["found"] else f"not found: {solver['install']}")
        for name, solver in found["solvers"].items()
    )
    instances = ((name, about["summary"]) for name, about in found["instances"].items())
    return "\n".join(
        [*lines, "", "Solvers", *_aligned(solvers, "  "), "", "Bundled instances", *_aligned(instances, "  ")]
    )


def library(found: dict[str, list[str]] | list[dict[str, Any]]) -> str:
    if isinstance(found, dict):
        return "\n".join(_aligned((name, count(len(names), "instance")) for name, names in found.items()))
    # Where a problem ranks several goals, the objective alone would mislead.
    ranked = any(len(entry["goals"]) > 1 for entry in found)
    rows = [("name", "flights", "best", "bound", *["goals"] * ranked, "parameters")]
    for entry in found:
        figures = (f"{entry[name]:,.8g}" for name in ("flights", "best", "bound"))
        goals = ", ".join(f"{name} {value:,.6g}" for name, value in entry["goals"].items())
        rows.append((entry["name"], *figures, *[goals] * ranked, assignments(entry["parameters"])))
    return "\n".join(aligned(rows, "<>>>" + "<" * (1 + ranked)))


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
    if graph := facts["conflict_graph"]:
        rows += _graph_rows(graph)
    if facts["credit"]:
        rows.append(("credit", facts["credit"]))
    return "\n".join(_aligned(rows))


def _graph_rows(graph: dict[str, Any]) -> list[tuple[str, str]]:
    degree, components, clique = graph["degree"], graph["components"], graph["largest_clique"]
    source = "as listed" if graph["window"] is None else f"at a window of {graph['window']:g} min"
    largest, isolated = count(components["largest"], "flight"), count(components["isolated"], "isolated flight")
    return [
        ("pairs", f"{graph['pairs']:,} {source}"),
        ("conflicts", f"{graph['conflicts_as_requested']:,} on the requested levels"),
        ("density", f"{100 * graph['density']:.3g}%"),
        ("degree", f"{degree['min']:,} to {degree['max']:,}, mean {degree['mean']:.2f}"),
        ("components", f"{components['count']:,}, with {isolated}; the largest has {largest}"),
        ("largest clique", count(clique["size"], "flight") + ("" if clique["proven"] else "; a larger one may exist")),
    ]
