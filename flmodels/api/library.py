"""The function `library`."""

from dataclasses import asdict
from typing import Any, overload

from flmodels.core.errors import InputError
from flmodels.formats.library import PLAN, PREFIX, Entry, entries_named, sets


@overload
def library(set: None = None) -> dict[str, list[str]]: ...
@overload
def library(set: str) -> list[dict[str, Any]]: ...
def library(set: str | None = None) -> dict[str, list[str]] | list[dict[str, Any]]:
    """List the benchmark library's sets, or the entries of one set.

    An entry is an instance with a problem and its parameters. To use an entry, give "lib:" followed by its name in
    place of an instance. `compare` and `export` also take "lib:" and the name of a set.

    Parameters
    ----------
    set : str, optional
        The name of a set, such as "robust-easy", or of one entry.

    Returns
    -------
    dict or list of dict
        With no `set`, a dict from each set's name to the names of its entries. Otherwise a dict for each entry, with
        `name`, `problem`, `parameters`, `best`, `bound`, `goals`, `plan` and more. `plan` is the path of the best plan.

    Raises
    ------
    InputError
        If the library has no such set or entry.

    Examples
    --------
    >>> import flmodels as fl
    >>> entry = fl.library("robust-tiny")[0]
    >>> fl.check("lib:" + entry["name"], entry["plan"]).objective == entry["best"]
    True
    """
    if set is None:
        return {name: [entry.name for entry in entries] for name, entries in sets().items()}
    if not isinstance(set, str):
        raise InputError(f"set must be the name of a set, such as robust-easy, not {set!r}")
    return [_facts(entry) for entry in entries_named(set.removeprefix(PREFIX))]


def _facts(entry: Entry) -> dict[str, Any]:
    facts = {name: value for name, value in asdict(entry).items() if not name.startswith("model_")}
    return facts | {"optimal": entry.goals == entry.goal_bounds, "plan": str(entry.folder / PLAN)}
