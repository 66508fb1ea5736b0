"""The function `export`."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from flmodels.api.keywords import EXPORTING, ExportKeywords, with_keywords
from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.registry import Kind, Method, ProblemEntry
from flmodels.core.settings import Settings
from flmodels.core.tuning import TUNING
from flmodels.core.wording import listed_names
from flmodels.dispatch.model.compiler import kind_of_model
from flmodels.dispatch.model.cp_file import BINARY, TEXT
from flmodels.dispatch.model.names import model_name
from flmodels.dispatch.model.writers import WRITERS
from flmodels.formats.library import problem_for, with_sets_opened
from flmodels.formats.loader import Source
from flmodels.formats.output import checked_output, dec_beside, output_folder
from flmodels.problems import registry
from flmodels.run.model import run_for_rounds
from flmodels.run.model_file import ModelFile, write_model
from flmodels.run.request import DEC, SEPARATE, Model, Request, request_of, take_ours
from flmodels.run.settings import settings_for

_SUFFIXES: dict[Kind, tuple[str, ...]] = {"mip": tuple(WRITERS), "cp": (BINARY, *TEXT)}
_FORMATS = [suffix[1:] for suffixes in _SUFFIXES.values() for suffix in suffixes]
_ENDINGS = f"must end in .mps or .lp for a MIP, or in {BINARY} or {TEXT[0]} for a CP model, and may add .gz"


@with_keywords
def export(
    instance: Source | Model | Sequence[Source | Model],
    problem: str | None = None,
    *,
    out: str | os.PathLike[str],
    method: str = "auto",
    reduce: bool = False,
    solver: str | None = None,
    time_limit: float = 60.0,
    colours: int | None = None,
    _began: float | None = None,
    _files: list[ModelFile] | None = None,
    **parameters: Unpack[ExportKeywords],
) -> Path:
    """Write a model file for another solver, or a folder of model files. The objective in a file is always minimised.

    `out` is a folder if you give a list of instances, a set of the library, `methods` or `format`. The folder also gets
    `manifest.csv`, with each file's size, LP bound and digest, and `known.solu`, with the library's best-known values.

    A model that has a `separate` function is solved first, and the file includes the constraints that this function
    added.

    Parameters
    ----------
    instance : Instance, path, DataFrame, graph, model or list
        An instance, or any source that `load` accepts, such as the name of a bundled instance. You can also give a
        Pyomo or CP-SAT model, either from `build` or your own. A model needs no problem, method or parameters. To
        export several models, give a list, or a library set such as "lib:robust-easy".
    problem : str, optional
        The name of a problem, as shown by `list`. The default is "colouring". For a library entry, the default is the
        entry's problem.
    out : path
        The file or folder to write. A file name ends in .mps or .lp for a MIP, and in .pb or .pbtxt for a CP-SAT model.
        Add .gz to compress the file.
    method : str, default "auto"
        The name of a formulation. "auto" means the problem's first formulation that can be written in the file's
        format.
    reduce : bool, default False
        Whether to apply reductions before the model is built. They make the data smaller and keep the optimum.
    solver : str, optional
        The solver for a model that is built in rounds, such as "cuts". Each round solves the model and adds violated
        constraints. The default is HiGHS.
    time_limit : float, default 60
        The time limit for those rounds, in seconds. The model of the last round is used. When you export into a folder,
        each LP bound gets the same time limit in addition.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    pathlib.Path
        The file or folder that was written.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> fl.export("wheel", method="clique", out="wheel.mps").name
    'wheel.mps'
    >>> folder = fl.export(["wheel", "crowded"], methods=["edge"], format="lp", out="models")
    >>> sorted(path.name for path in folder.iterdir())
    ['crowded-edge.lp', 'known.solu', 'manifest.csv', 'wheel-edge.lp']
    """
    is_list = isinstance(instance, list | tuple)
    sources = with_sets_opened(instance if is_list else [instance])  # type: ignore[arg-type]
    if not sources:
        raise InputError("the list of instances is empty")
    keywords: dict[str, Any] = dict(parameters)
    own = None if kind_of_model(sources[0]) else registry().problem(problem_for(sources[0], problem)).problem_class
    asked = {name: value for name, value in take_ours(keywords, EXPORTING, own).items() if value is not None}
    files = [] if _files is None else _files
    is_set = isinstance(instance, str) and sources != [instance]
    in_folder = bool(is_list or is_set or asked)

    def prepare(source: Source | Model, name: str, file: Path) -> tuple[Request, Settings]:
        request = _request(source, problem, name, file, keywords, in_folder=in_folder, colours=colours, reduce=reduce)
        chosen, tuning = request.method, request.tuning
        return request, settings_for(chosen, solver=solver, reduce=reduce, time_limit=time_limit, tuning=tuning)

    if not in_folder:
        path = checked_output(out)
        request, settings = prepare(instance, method, path)
        if request.dec:
            checked_output(dec_beside(path))
        files.append(write_model(request, path, run_for_rounds(settings, _began)))
        return path
    if "methods" in asked and method != "auto":
        raise InputError("give method or methods, not both")
    if not (methods := listed_names(asked.get("methods", [method]))):
        raise InputError("methods is empty")
    ending = str(asked.get("format", "mps")).lower().lstrip(".")
    if ending.removesuffix(".gz") not in _FORMATS:
        raise InputError(f"{unknown_choice('format', ending, _FORMATS)}; each may add .gz")
    if _kinds(Path(out)):
        raise InputError(f"{out}: names one file; with several instances, methods or format, give a folder")
    return _into_folder(sources, methods, ending, out, prepare, files)


def _kinds(path: Path) -> tuple[Kind, ...]:
    name = path.name.lower().removesuffix(".gz")
    return tuple(kind for kind, suffixes in _SUFFIXES.items() if name.endswith(suffixes))


def _request(
    source: Source | Model,
    problem: str | None,
    method: str,
    path: Path,
    keywords: dict[str, Any],
    *,
    in_folder: bool,
    **how: Any,
) -> Request:
    if not (kinds := _kinds(path)):
        raise InputError(f"{path}: the name {_ENDINGS}. To write into a folder, give --format too")

    def choose(entry: ProblemEntry, name: str) -> Method:
        return entry.formulation(name, kinds) if name == "auto" else entry.formulation(name)

    request = request_of(source, problem, method, keywords, ours=(*TUNING, SEPARATE, DEC), choose=choose, **how)
    chosen = request.method
    if chosen.kind not in kinds:
        what = f"{chosen.name} is a {chosen.kind.upper()} model"
        if in_folder:
            raise InputError(f"{what}; export it separately, with --format {_SUFFIXES[chosen.kind][0][1:]}")
        raise InputError(f"{path}: {what}, and the name {_ENDINGS}")
    if request.dec and chosen.kind != "mip":
        raise InputError(f"a .dec file is for an MPS or LP file, and {chosen.name} is a CP model")
    return request


def _into_folder(
    sources: Sequence[Source | Model],
    methods: Sequence[str],
    ending: str,
    out: str | os.PathLike[str],
    prepare: Callable[[Source | Model, str, Path], tuple[Request, Settings]],
    files: list[ModelFile],
) -> Path:
    """Every instance and name is checked before the first file is written."""
    from flmodels.study.manifest import MANIFEST, SOLUTIONS, manifest_row, write_manifest

    jobs: dict[str, tuple[Request, Settings]] = {}
    inputs: list[Path] = []
    for source in sources:
        case = None
        for method in methods:
            request, settings = prepare(source, method, Path(f"{model_name(method)}.{ending}"))
            # An instance is loaded once for all its methods.
            request = replace(request, case=(case := case or request.case))
            day = [model_name(case.problem.instance.name)] if case else []
            name = "-".join([*day, model_name(request.method.name)])
            # Some file systems ignore the case of letters.
            if name.lower() in map(str.lower, jobs):
                raise InputError(f"two models would be named {name!r}; give each instance once, with a name of its own")
            jobs[name] = request, settings
            inputs += case.problem.instance.sources if case else ()
    folder = output_folder(out, [MANIFEST, SOLUTIONS, *(f"{name}.{ending}" for name in jobs)], inputs)
    rows = []
    for name, (request, settings) in jobs.items():
        files.append(write_model(request, folder / f"{name}.{ending}", run_for_rounds(settings), title=name, lp=True))
        rows.append(manifest_row(name, request, files[-1], reduce=bool(settings.reduce)))
        # If a later model fails, the manifest still tells the truth about the folder.
        write_manifest(folder, rows)
    return folder
