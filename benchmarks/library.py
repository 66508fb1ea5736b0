"""Keep the benchmark library: grade a new entry, record a better plan or bound, and print the manual's table.

python benchmarks/library.py add robust france 300 --among 1700 --seed 1 --window 15 --budget 2 --param gamma=2
python benchmarks/library.py add robust france 360 --among 1700 --seed 1 --window 15 --budget 2 --method patterns
python benchmarks/library.py improve NAME --plan plan.csv --by "who found it, and how"
python benchmarks/library.py improve NAME --method patterns --time-limit 3600
python benchmarks/library.py table
"""

import argparse
import json
import sys
import tempfile
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from library_days import REGIONS, Recipe, write_instance

import flmodels as fl
from flmodels.cli.values import parameter_values
from flmodels.core.goals import deciding_goal, refuted_bound
from flmodels.formats.library import FACTS, INSTANCE, PLAN, PREFIX, Entry, entries, entries_named, file_digest
from flmodels.run.best_known import goals_of
from flmodels.run.case import Case

KINDS = ("mip", "cp")
MOST_TINY_FLIGHTS = 10
RACE_SECONDS, LEAST_HARD_SECONDS, LONG_SECONDS, AUTO_SECONDS = 10, 60, 180, 15
MANUAL = Path(__file__).resolve().parents[1] / "docs" / "reference" / "library.md"
TABLE_HEAD = "| entry | grade | flights | parameters | best | bound | goals | fastest | s |"


def add(problem: str, recipe: Recipe, parameters: dict[str, Any], method: str | None, time_limit: float) -> Entry:
    if (name := recipe.name(problem)) in entries():
        sys.exit(f"the library has {name} already")
    with tempfile.TemporaryDirectory() as scratch:
        case = Case(problem, write_instance(problem, recipe, Path(scratch)), parameters)
        results = [timed(case, method, time_limit)] if method else race(case)
        if not method and not proofs(results):
            sys.exit("no formulation won; let them race on fewer flights, and give the winner as --method")
        return record(case, recipe, parameters, results)


def timed(case: Case, method: str, time_limit: float) -> fl.Result:
    """As it is written, on one thread."""
    problem, day = case.entry.name, case.problem.instance
    fl.solve("crossing", problem, method=method, time_limit=2)  # imports are not timed
    result = fl.solve(day, problem, method=method, time_limit=time_limit, threads=1, **case.recorded())
    print(f"{day.name}, {method}: {result.status} in {seconds(result):.1f} s", flush=True)
    return result


def race(case: Case, time_limit: float = RACE_SECONDS) -> list[fl.Result]:
    results = []
    for name, method in fl.list()["problems"][case.entry.name]["methods"].items():
        try:
            results += [timed(case, name, time_limit)] if method["kind"] in KINDS else []
        except fl.InputError as refusal:
            print(f"{name}: {refusal}")
    return results


def proofs(results: list[fl.Result]) -> list[fl.Result]:
    """The fastest first."""
    return sorted((result for result in results if result.status == "optimal"), key=seconds)


def record(case: Case, recipe: Recipe, parameters: dict[str, Any], results: list[fl.Result]) -> Entry:
    """Store a new entry, with the best plan and the best bound of some runs."""
    proof = next(iter(proofs(results)), None)
    if proof is None:
        results = [timed(case, "auto", AUTO_SECONDS), *results]
        if proofs(results):
            sys.exit("auto has proven the optimum, so it is not open; give the formulation more time")
        grade = "open"
    elif recipe.flights <= MOST_TINY_FLIGHTS:
        grade = "tiny"
    else:
        grade = "hard" if seconds(proof) >= LEAST_HARD_SECONDS else "easy"
    goals, maximise = [goals_of(case, result, {}) for result in results], case.problem.maximise
    with_plan = [(found, result) for found, result in zip(goals, results, strict=True) if found[0].value is not None]
    if not with_plan:
        sys.exit("no plan was found")
    if any(refuted_bound(claimed, found, maximise) for claimed in goals for found, _ in with_plan) or any(
        deciding_goal(goals_of(case, proof, {}), goals_of(case, other, {})) for other in proofs(results)
    ):
        sys.exit(f"the methods disagree: {results}")
    sign = -1 if maximise else 1
    _, best = min(with_plan, key=lambda pair: [sign * goal.value for goal in pair[0]])
    bounded = [result for result in results if result.bound is not None]
    tightest = max(bounded, key=lambda r: (r.metrics.get("conflicts_bound", 0), round(sign * r.bound, 5)))
    entry = Entry(
        name=recipe.name(case.entry.name),
        problem=case.entry.name,
        parameters=parameters,
        digest=file_digest(case.source),
        grade=grade,
        about=str(recipe),
        flights=recipe.flights,
        **_plan_facts(case, proof or best, _how(proof or best)) | _bound_facts(case, proof or tightest),
        fastest=proof and proof.method,
        seconds=proof and round(seconds(proof), 1),
    )
    entry.folder.mkdir(parents=True)
    (entry.folder / INSTANCE).write_bytes(case.source.read_bytes())
    return _stored(entry, (proof or best).plan)


def improve(name: str, plan: str | None, by: str | None, method: str, time_limit: float) -> None:
    """A plan is checked. A bound is taken only from a run on this machine."""
    entry, source = entries_named(name)[0], PREFIX + name
    result = fl.check(source, plan) if plan else fl.solve(source, method=method, time_limit=time_limit)
    if result.faults:
        sys.exit("nothing was recorded, since the plan fails its check:\n" + "\n".join(result.faults))
    known, facts = result.library or {}, {}
    if known.get("contradictions"):
        sys.exit("nothing was recorded, since the result contradicts the library")
    if known.get("plan") == "better":
        # Bounds on later goals were for plans as good as the old one in the earlier goals, so they still hold.
        facts |= _plan_facts(Case(None, source, {}), result, by or _how(result))
    if (known.get("bound_distance") or 0) < 0 or (result.status == "optimal" and entry.grade == "open"):
        facts |= _bound_facts(Case(None, source, {}), result)
    if not facts:
        sys.exit("nothing was recorded, since neither the plan nor the bound is better")
    _stored(replace(entry, **facts), result.plan if "best" in facts else None)


def _plan_facts(case: Case, result: fl.Result, by: str) -> dict[str, Any]:
    if result.plan is None or result.faults:
        sys.exit(f"{case.problem.instance.name} has no plan that passes its check")
    goals = {goal.name: goal.value for goal in goals_of(case, result, {})}
    if weights := case.problem.stages() and case.problem._stage_weights():
        total = sum(weight * value for weight, value in zip(weights, goals.values(), strict=True))
    else:
        total = result.objective + case.problem.score(result.plan).penalty
    return {"best": result.objective, "goals": goals, "model_best": float(f"{total:.15g}"), "best_by": by}


def _bound_facts(case: Case, result: fl.Result) -> dict[str, Any]:
    if "bound_holds_for" in result.metrics or result.bound is None:
        sys.exit(f"{result.method} has no bound for all plans; for interaction, let the menu hold every option")
    is_optimal = result.status == "optimal"
    if abs(result.bound - round(result.bound)) < 1e-9 and not is_optimal:
        result = replace(result, bound=round(result.bound))  # a solver gives 136.99999999999864 for 137
    # A formulation proves every stage, and a search only the objective.
    stages = [stage.name for stage in case.problem.stages() if result.model and is_optimal]
    bounds = {stage.name: result.bound for stage in case.problem.stages() if stage.is_objective}
    goals = goals_of(case, result, bounds | {name: result.metrics[name] for name in stages})
    goal_bounds = {goal.name: goal.bound for goal in goals}
    facts = {"bound": result.bound, "goal_bounds": goal_bounds, "model_bound": None, "bound_by": _how(result)}
    if is_optimal and all(goal.bound == goal.value for goal in goals):
        optimum = _plan_facts(case, result, "")["model_best"]
        if result.problem == "interaction":
            if (weighted := _menu_optimum(case)) is None:
                return facts
            optimum = min(optimum, weighted)
        return facts | {"model_best": optimum, "model_bound": optimum}
    return facts | ({} if case.problem.stages() or case.problem.ranked else {"model_bound": result.bound})


def _menu_optimum(case: Case) -> float | None:
    """The weights of this problem only come close to ranking its goals, so its file needs a proof of its own."""
    model = fl.build(case.problem.instance, case.entry.name, **case.recorded())
    model.ranking = []
    solved = fl.solve(model, time_limit=RACE_SECONDS, threads=1).model
    return float(f"{solved.objective:.12g}") if solved and solved.status == "optimal" else None


def _how(result: fl.Result) -> str:
    solver = f" on {result.solver} {result.versions.get(result.solver, '')}".rstrip() if result.solver else ""
    stopped = "" if result.status == "optimal" else f", stopped after {seconds(result):.0f} s"
    return f"{result.method}{solver}{stopped}, with flmodels {fl.__version__}"


def seconds(result: fl.Result) -> float:
    return result.seconds["build"] + result.seconds["solve"]


def _stored(entry: Entry, plan: fl.Plan | None) -> Entry:
    (entry.folder / FACTS).write_text(json.dumps(asdict(entry), indent=2) + "\n", encoding="utf-8")
    if plan is not None:
        fl.save(plan, entry.folder / PLAN)
    entries.cache_clear()
    return entry


def table() -> str:
    lines = [TABLE_HEAD, "| --- " * (TABLE_HEAD.count("|") - 1) + "|"]
    for entry in entries().values():
        parameters = ", ".join(f"{name}={value}" for name, value in entry.parameters.items())
        goals = ", ".join(f"{value:,.6g}" for value in entry.goals.values()) if len(entry.goals) > 1 else ""
        fastest = (f"`{entry.fastest}`", entry.seconds) if entry.fastest else ("", "")
        cells = f"`{entry.name}`", entry.grade, f"{entry.flights:,}", parameters, f"{entry.best:,.6g}"
        lines.append("| " + " | ".join(map(str, (*cells, f"{entry.bound:,.6g}", goals, *fastest))) + " |")
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    new = commands.add_parser("add", help="Make an entry, and grade it. Run nothing else meanwhile.")
    new.add_argument("problem")
    new.add_argument("traffic", choices=REGIONS)
    new.add_argument("flights", type=int)
    for flag, kind in (("--among", int), ("--seed", int), ("--window", float)):
        new.add_argument(flag, type=kind, required=True)
    new.add_argument("--budget", type=float)
    new.add_argument("--param", action="append", default=[], metavar="NAME=VALUE")
    new.add_argument("--method", help="Run only this formulation, for a hard or open entry.")
    new.add_argument("--time-limit", type=float, default=LONG_SECONDS, help="For --method.")
    better = commands.add_parser("improve", help="Record a plan from a file, or the plan and bound of a run.")
    better.add_argument("name", choices=entries(), metavar="NAME")
    better.add_argument("--plan")
    better.add_argument("--by", help="Who found the plan, and how.")
    better.add_argument("--method", default="auto")
    better.add_argument("--time-limit", type=float, default=600)
    commands.add_parser("table", help="Only write the manual's table again, as the other commands also do.")
    given = parser.parse_args()
    if given.command == "add":
        recipe = Recipe(given.traffic, given.flights, given.among, given.seed, given.window, given.budget)
        add(given.problem, recipe, parameter_values("--param", given.param), given.method, given.time_limit)
    elif given.command == "improve":
        if given.plan and not given.by:
            parser.error("--plan needs --by")
        improve(given.name, given.plan, given.by, given.method, given.time_limit)
    MANUAL.write_text(MANUAL.read_text(encoding="utf-8").partition(TABLE_HEAD)[0] + table(), encoding="utf-8")


if __name__ == "__main__":
    main()
