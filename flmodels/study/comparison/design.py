"""What a study is to run, from keywords or from its TOML file."""

import glob
import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.tuning import TUNING
from flmodels.core.wording import listed_names
from flmodels.dispatch.model.compiler import kind_of_model
from flmodels.dispatch.profiles import profiles
from flmodels.formats.files import format_suffix
from flmodels.formats.library import entry_of, is_in_library, with_sets_opened
from flmodels.formats.loader import catalogue
from flmodels.formats.parsing.text import read_text
from flmodels.formats.readers.folder import ABOUT, instance_files
from flmodels.study.comparison.store import INDEX

_LISTS, _TABLES = ("instances", "methods", "solvers", "seeds"), ("parameters", "vary")
OPTION = "option."  # what the name of a solver's option begins with, where it is varied


@dataclass(frozen=True, kw_only=True)
class Design:
    """Its fields are the keys of a study file. No `methods` means every formulation; no `solvers`, each one's own."""

    instances: list[Any] = field(default_factory=list)
    problem: str = "colouring"
    methods: list[str] | None = None
    solvers: list[str] | None = None
    seeds: list[int] = field(default_factory=lambda: [0])
    parameters: dict[str, Any] = field(default_factory=dict)
    vary: dict[str, list[Any]] = field(default_factory=dict)
    reduce: bool | None = None
    warm_start: bool | str = False  # "auto" is true, as in solve
    time_limit: float = 60.0
    memory_limit: float | None = None  # MB
    threads: int = 1
    gap: float = 0.0
    presolve: bool = True
    cuts: bool = True
    node_limit: int | None = None
    solver_options: dict[str, Any] = field(default_factory=dict)
    lp_bound: bool = True
    colours: int | None = None
    out: str | os.PathLike[str] | None = None


def design_of(instances: Any, keywords: Mapping[str, Any]) -> Design:
    """`keywords` are None where they were not given. Those that were come before the study file's."""
    sources = [instances] if kind_of_model(instances) else _as_list("instances", instances)
    if any(map(kind_of_model, sources)):
        raise InputError(
            "compare takes instances, and not models; register each model's builder, and name it in methods"
        )
    given = {name: value for name, value in keywords.items() if value is not None}
    given |= {name: _as_table(name, given.get(name, {})) for name in _TABLES}
    for source in sources:
        if isinstance(source, str | os.PathLike) and Path(source, INDEX).exists() and not instance_files(Path(source)):
            raise InputError(
                f"{source}: is the folder of a study;"
                " to resume it, repeat the command that started it, or use report to open it"
            )
    if not any(map(_is_study_file, sources)):
        given["instances"] = sources
    elif len(sources) > 1:
        raise InputError("give one study file, or instances; a study file lists its own instances")
    else:
        filed = _read_study(Path(sources[0]).expanduser())
        # A keyword's options are added to those of the file.
        overruled = {*given, *given["parameters"], *given["vary"]} - {"solver_options"}
        for table in _TABLES:
            given[table] |= {name: value for name, value in filed.get(table, {}).items() if name not in overruled}
        given = {name: value for name, value in filed.items() if name not in overruled} | given
    if twice := sorted(given["vary"].keys() & {*given, *given["parameters"]}):
        raise InputError(f"{twice[0]} is both varied and fixed; give it once")
    given["vary"] = {name: _as_list(name, values) for name, values in given["vary"].items()}
    given |= {name: _as_list(name, given[name]) for name in _LISTS if name in given}
    given["instances"] = with_sets_opened(given["instances"])
    if "problem" not in given:
        given["problem"] = _problem_of(given["instances"])
    return Design(**given)


def _problem_of(sources: list[Any]) -> str:
    problems = list(dict.fromkeys(entry.problem for source in sources if (entry := entry_of(source))))
    if len(problems) > 1:
        raise InputError(f"a study has one problem, but these entries are of {' and '.join(problems)}")
    return problems[0] if problems else Design.problem


def _is_study_file(source: Any) -> bool:
    return (
        isinstance(source, str | os.PathLike)
        and format_suffix(Path(source)) == ".toml"
        and Path(source).name.lower() != ABOUT
    )


def _as_list(name: str, values: Any) -> list[Any]:
    """One value stands for a list of one, and so does a table or a graph. Names may also be separated by commas."""
    if isinstance(values, str) and name in ("methods", "solvers"):
        values = listed_names(values)
    single = isinstance(values, str | Mapping) or hasattr(values, "columns") or hasattr(values, "nodes")
    if not (listed := [values] if single or not isinstance(values, Iterable) else list(values)):
        raise InputError(f"{name} is empty")
    return listed


def _as_table(name: str, table: Any) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise InputError(f"{name} must be a dictionary from names to values, not {table!r}")
    if name == "vary" and isinstance(options := table.get(OPTION[:-1]), Mapping):
        others = {key: values for key, values in table.items() if key != OPTION[:-1]}
        table = others | {OPTION + key: values for key, values in _options(options).items()}
    keys = {key: str(key).strip() for key in table}
    return {
        text if text.startswith(OPTION) else text.lower().replace("-", "_"): table[key] for key, text in keys.items()
    }


def _options(table: Any, prefix: str = "") -> dict[str, Any]:
    """TOML reads a dotted name as tables within tables. A table that is named after a solver is for that one alone."""
    if not isinstance(table, Mapping):
        raise InputError(f"solver_options must be a dictionary from names to values, not {table!r}")
    flat: dict[str, Any] = {}
    for key, value in table.items():
        mark = ":" if key in profiles() and not prefix else "."
        flat |= _options(value, f"{prefix}{key}{mark}") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
    return flat


def _read_study(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        study = _as_table("a study", tomllib.loads(text))
        known = [key.name for key in fields(Design)]
        if unknown := [name for name in study if name not in known]:
            raise InputError(
                f"{unknown_choice('key', unknown[0], known)}; a problem's parameters go under [parameters]"
            )
        study |= {name: _as_table(name, study[name]) for name in _TABLES if name in study}
        study |= {"solver_options": _options(study["solver_options"])} if "solver_options" in study else {}
        for table in _TABLES:
            # A user's problem may have a parameter that is named like a switch.
            switches = ("reduce", "warm_start", *TUNING) if table == "vary" else TUNING
            if stray := [name for name in study.get(table, ()) if name in known and name not in switches]:
                raise InputError(f"{stray[0]} is under [{table}]; move it above the first heading")
        names = _as_list("instances", study.get("instances", []))
        if not all(isinstance(name, str) for name in (*names, study.get("out", ""), study.get("problem", ""))):
            raise InputError("instances, out and problem must be text, in quotes")
        study["instances"] = [source for name in names for source in _beside(path, name)]
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{path}: {error}") from None
    return study | ({"out": path.parent / os.path.expanduser(study["out"])} if "out" in study else {})


def _beside(study: Path, name: str) -> list[Path] | list[str]:
    """Paths start at the study file's folder, wherever the command is run."""
    pattern = os.path.expanduser(name)
    if (study.parent / pattern).exists():
        return [study.parent / pattern]
    if is_in_library(name):
        return [name]
    if name in catalogue():
        return [catalogue()[name]]
    if matches := sorted(glob.glob(pattern, root_dir=study.parent)):
        return [study.parent / match for match in matches]
    raise InputError(f"{name!r} is neither a bundled instance, nor a file or folder beside the study file")
