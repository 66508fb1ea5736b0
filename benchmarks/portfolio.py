"""Hold `auto` to each named method of its problem, with the same time limit and the same cores.

A method is run only where it could win: where `auto` has no proof, and its plan is not one that is known to be optimal.
"""

import argparse
import logging
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import graphs
from measure import conclude, row, start_table

import flmodels as fl

DIMACS = {"myciel3": 4, "myciel4": 5, "huck": 11, "jean": 10, "anna": 11, "david": 11, "homer": 13, "games120": 9}
DIMACS |= {"miles250": 8, "mulsol.i.1": 49}
NOISE = 0.01  # of the first goal in which two plans differ

Case = tuple[str, Any, dict[str, Any] | None]  # a name, an instance, and its entry in the library


def cases(group: str, dimacs: Path | None) -> Iterator[Case]:
    if group == "dimacs":
        yield from ((name, fl.load(dimacs / f"{name}.col", colours=k), None) for name, k in DIMACS.items() if dimacs)
    elif group == "latin":
        for order, given, pruned in (
            (20, 0, False),
            (30, 0, False),
            (20, 0.5, False),
            (30, 0.58, False),
            (30, 0.58, True),
        ):
            name = f"{order} × {order}, {given:.0%} given{', pruned' * pruned}"
            yield name, graphs.latin_square(order, given, seed=1, pruned=pruned), None
    elif group == "leighton":
        for colours, edges in ((5, 5_700), (15, 8_200), (15, 16_700), (25, 17_400)):
            yield f"{colours} colours, {edges:,} edges", graphs.leighton(450, colours, edges, seed=1), None
    else:
        sets = [name for name in fl.library() if name.endswith(group)]
        yield from ((entry["name"], f"lib:{entry['name']}", entry) for name in sets for entry in fl.library(name))


def goals(result: fl.Result) -> tuple[float, ...]:
    """In the order of their rank. Less is better."""
    if result.status not in ("optimal", "feasible"):
        return (float("inf"),)
    names = {
        "colouring": ("conflicts", "cost"),
        "route-level": ("max_cluster", "excess", "cost"),
        "interaction": ("interaction", "change"),
    }.get(result.problem)
    if names:
        return tuple(round(result.metrics[name], 6) for name in names)
    return (result.objective if result.problem == "equitable" else result.metrics["moved"],)


def has_worse_plan(auto: fl.Result, other: fl.Result) -> bool:
    own, theirs = next(((a, b) for a, b in zip(goals(auto), goals(other), strict=False) if a != b), (0, 0))
    return own > (1 + NOISE) * theirs


def is_unbeatable(auto: fl.Result, entry: dict[str, Any] | None) -> bool:
    if auto.status == "optimal" and auto.metrics.get("change") == auto.metrics.get("change_bound"):
        return True
    # The best formulation needs over a minute to prove a hard entry.
    return bool(entry and entry["grade"] == "hard" and auto.library["plan"] == "equal")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=["tiny", "easy", "hard", "open", "dimacs", "latin", "leighton"])
    parser.add_argument("--dimacs", type=Path, help="the folder of the DIMACS graphs")
    parser.add_argument("--time-limit", type=float, default=5.0)
    parser.add_argument("--only-auto", action="store_true", help="run no other method")
    given = parser.parse_args()
    logging.getLogger("flmodels").disabled = True

    start_table(
        "group", "instance", "auto", "seconds", "the best other plan", "by", "better plans", "proofs that it lacks"
    )
    counts: dict[str, Counter[str]] = {group: Counter() for group in given.groups}
    for group in given.groups:
        for name, instance, entry in cases(group, given.dimacs):
            began = time.perf_counter()
            auto = fl.solve(instance, time_limit=given.time_limit)
            seconds, others = time.perf_counter() - began, {}
            methods = (
                [] if given.only_auto or is_unbeatable(auto, entry) else fl.list()["problems"][auto.problem]["methods"]
            )
            for method in (method for method in methods if method != "auto"):
                try:
                    others[method] = fl.solve(instance, method=method, time_limit=given.time_limit)
                except fl.InputError:
                    continue  # its model is too large
            better = [method for method, other in others.items() if has_worse_plan(auto, other)]
            proofs = [method for method, other in others.items() if other.status == "optimal" != auto.status]
            best = min(others, key=lambda method: goals(others[method]), default=None)
            rival = (goals(others[best]), best) if best else (entry["goals"] if entry else "", "")
            row(
                group,
                name,
                f"{auto.status} {goals(auto)}",
                f"{seconds:.1f}",
                *rival,
                ", ".join(better),
                ", ".join(proofs),
            )
            counts[group].update(all=1, proven=auto.status == "optimal", raced=bool(others))
            counts[group].update(worse=bool(better), unproven=bool(proofs))

    start_table("group", "instances", "proven by `auto`", "raced", "worse plan", "no proof", machine=False)
    for group, own in counts.items():
        row(group, *(own[name] for name in ("all", "proven", "raced", "worse", "unproven")))
    conclude({f"{group}: auto never loses": not own["worse"] + own["unproven"] for group, own in counts.items()})


if __name__ == "__main__":
    main()
