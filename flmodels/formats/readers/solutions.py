"""Read the solution file of another solver. Its format is told from its content."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

from flmodels.core.errors import InputError
from flmodels.formats.parsing.text import read_text

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_STATED_OBJECTIVE = rf"""(?im)(?:objective[ _]?value\s*[:=]?\s*"?|^objective:? +(?:\S+ = )?|^=obj=\s+)({_NUMBER})"""
_NO_SOLUTION = (
    r"(?m)\A(?:Infeasible|Integer infeasible|Unbounded|.*no integer solution).*"  # CBC
    r"|^(?:c )?Status: +(?:INTEGER )?(?:UNDEFINED|EMPTY|INFEASIBLE|UNBOUNDED)"  # GLPK
    r"|^# Primal solution values\n(?:None|Infeasible)|^Model status: (?:Infeasible|Unbounded)"  # HiGHS
    r"|^no solution available|^=infeas="  # SCIP, MIPLIB
    r"|^status: (?:INFEASIBLE|MODEL_INVALID|UNKNOWN)"  # CP-SAT
)

_Entry = tuple[int, str, str]  # a line's number, a name and a value


@dataclass(frozen=True)
class SolutionFile:
    """It gives its values by name, and then one that is left out is 0; or else all of them, in the columns' order."""

    named: dict[str, float] = field(default_factory=dict)
    in_order: list[float] | None = None
    objective: float | None = None
    kind: Literal["mip", "cp"] = "mip"


def read_solution_file(path: Path) -> SolutionFile:
    whole = read_text(path)
    text, lines = whole.strip(), list(enumerate(whole.split("\n"), 1))
    if ending := re.search(_NO_SOLUTION, text):
        raise InputError(f"{path}: holds no solution; it says {' '.join(ending[0].split())[:100]!r}")
    stated = re.search(_STATED_OBJECTIVE, text)
    objective = float(stated[1]) if stated else None
    if summary := re.search(r"(?m)^s (mip|bas|ipt) ", text):
        # GLPK's own, where a basic solution has a status before each value.
        place = 3 if summary[1] == "bas" else 2
        columns = [(n, "", " ".join(line.split()[place : place + 1])) for n, line in lines if line.startswith("j ")]
        return SolutionFile(in_order=[_value(path, entry) for entry in columns], objective=objective)
    if values := [(n, "", line.partition(":")[2].strip()) for n, line in lines if line.startswith("solution:")]:
        return SolutionFile(in_order=[_value(path, entry) for entry in values], kind="cp")

    named: dict[str, float] = {}
    for entry in _entries(path, text, lines):
        if entry[1] in named:
            raise InputError(f"{_where(path, entry)}: {entry[1]!r} is listed twice; give one solution in a file")
        named[entry[1]] = _value(path, entry)
    if not named and objective is None:
        raise InputError(f"{path}: holds no values of variables")
    return SolutionFile(named, objective=objective)


def _entries(path: Path, text: str, lines: list[tuple[int, str]]) -> Iterator[_Entry]:
    if text.startswith("<"):
        return _cplex(path, text)
    if re.search(r"(?m)^# Columns ", text):
        return _pairs(path, _between(lines, r"# Columns ", r"#"))
    if re.search(r"(?m)^ +No\. Column name", text):
        return _glpk_report(_between(lines, r" +No\. Column name", r"\s*$")[1:])
    if re.match(r"Columns\n +Index", text):
        return _highs_table(_between(lines, r"\s+Index", r"Rows"))
    filled = [(number, line) for number, line in lines if line.strip()]
    if filled and " - objective value" in filled[0][1]:
        return _cbc(path, filled[1:])
    remark = r"(?i)\s*(#|objective value:|solution status:|=obj=)"
    return _pairs(path, [(number, line) for number, line in filled if not re.match(remark, line)])


def _between(lines: list[tuple[int, str]], opening: str, closing: str) -> list[tuple[int, str]]:
    first = next(place for place, (_, line) in enumerate(lines) if re.match(opening, line)) + 1
    end = next((place for place in range(first, len(lines)) if re.match(closing, lines[place][1])), len(lines))
    return [(number, line) for number, line in lines[first:end] if line.strip()]


def _pairs(path: Path, lines: list[tuple[int, str]]) -> Iterator[_Entry]:
    """Gurobi, SCIP, HiGHS and MIPLIB. SCIP adds the cost, and HiGHS may add the column."""
    for number, line in lines:
        pair = _matched(path, number, line, r"\s*(\S+)\s+(\S+)(\s+\d+|\s+\(obj:\S+\))?\s*")
        yield number, pair[1], pair[2]


def _cbc(path: Path, lines: list[tuple[int, str]]) -> Iterator[_Entry]:
    entries: list[_Entry] = []
    for number, line in lines:
        entry = _matched(path, number, line, r"\s*(?:\*\*)?\s*(\d+)\s+(\S+)\s+(\S+)\s+\S+\s*")
        # If it printed the rows too, they came first.
        entries = [] if entry[1] == "0" else entries
        entries.append((number, entry[2], entry[3]))
    return iter(entries)


def _glpk_report(lines: list[tuple[int, str]]) -> Iterator[_Entry]:
    """A long name has a line to itself. A star or a status stands before the value."""
    words: list[str] = []
    for number, line in lines:
        words += line.split()
        if len(words) > 2:
            yield number, words[1], next((word for word in words[2:] if not re.fullmatch(r"\*|B|N[LUFS]", word)), "")
            words = []


def _highs_table(lines: list[tuple[int, str]]) -> Iterator[_Entry]:
    """The index, any status, two bounds and then the value. The name comes last."""
    for number, line in lines:
        words = [word for word in line.split() if word not in ("BS", "LB", "UB", "FX", "FR", "NB")]
        yield number, words[-1], " ".join(words[3:4])


def _cplex(path: Path, text: str) -> Iterator[_Entry]:
    try:
        variables = list(ElementTree.fromstring(text).iter("variable"))
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: its XML is damaged or truncated: {error}") from None
    return ((0, variable.get("name", ""), variable.get("value", "")) for variable in variables)


def _value(path: Path, entry: _Entry) -> float:
    if not re.fullmatch(_NUMBER, entry[2]) or not math.isfinite(float(entry[2])):
        raise InputError(
            f"{_where(path, entry)}: {entry[2][:60]!r} is not a number, so this is not a solver's solution file"
        )
    return float(entry[2])


def _where(path: Path, entry: _Entry) -> str:
    return f"{path}, line {entry[0]}" if entry[0] else str(path)


def _matched(path: Path, number: int, line: str, pattern: str) -> re.Match[str]:
    if match := re.fullmatch(pattern, line):
        return match
    raise InputError(
        f"{path}, line {number}: {line.strip()[:60]!r} is not a name and a value;"
        " give a solution as CBC, CPLEX, CP-SAT, GLPK, Gurobi, HiGHS or SCIP wrote it"
    )
