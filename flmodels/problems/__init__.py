"""The families of problems. Each lists its own problems and methods in its `__init__.py`."""

from flmodels.core.registry import Registry
from flmodels.core.wording import warn
from flmodels.problems import colouring, interaction, knapsack, routing

_registry: Registry | None = None


def built_in() -> Registry:
    known = Registry()
    for family in (colouring, routing, knapsack, interaction):
        family.register(known)
    return known


def registry() -> Registry:
    """Ours, and then what installed packages add when their `flmodels.plugins` entry points are imported."""
    global _registry
    if _registry is None:
        from importlib.metadata import entry_points

        _registry = built_in()
        for plugin in entry_points(group="flmodels.plugins"):
            try:
                plugin.load()
            except Exception as error:
                warn(f"plugin {plugin.name} could not be loaded: {error!r}")
    return _registry
