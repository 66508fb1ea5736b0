"""The function `list`."""

from typing import Any

from flmodels.dispatch.profiles import profiles
from flmodels.formats.loader import catalogue
from flmodels.formats.readers.folder import ABOUT, read_about
from flmodels.problems import registry


def list() -> dict[str, Any]:
    """List the problems with their methods, the solvers, and the bundled instances.

    Returns
    -------
    dict
        The keys are `problems`, `solvers` and `instances`. Each value is a dictionary by name. For a solver, `found`
        says whether it is installed.

    Examples
    --------
    >>> import flmodels as fl
    >>> [*fl.list()["problems"]["route-level"]["methods"]]
    ['auto', 'compact', 'arc-path', 'lagrangian', 'branch-and-price', 'by-level']
    """
    return {
        "problems": {
            entry.name: {
                "summary": entry.summary,
                "methods": {name: {"kind": m.kind, "summary": m.summary} for name, m in entry.methods.items()},
            }
            for entry in registry().problems.values()
        },
        "solvers": {
            name: {"title": p.title, "found": p.is_present(), "models": [*p.models], "install": p.install}
            for name, p in profiles().items()
        },
        "instances": {name: {"summary": read_about(folder / ABOUT)["summary"]} for name, folder in catalogue().items()},
    }
