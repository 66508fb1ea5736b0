"""Mathematical-programming models for flight-level allocation.

The names here are the whole public API. They are listed in `__init__.pyi`, and load on first use, so that
`flmodels --help` stays quick.
"""

import lazy_loader

__version__ = "0.1.0"

_load, _, _names = lazy_loader.attach_stub(__name__, __file__)
# `list` stays out, so that a star import does not hide the built-in.
__all__ = [name for name in _names if name != "list"]


def __getattr__(name: str) -> object:
    if name in _names:
        from flmodels.core.pyomo_start import import_pyomo_lightly

        import_pyomo_lightly()
    return _load(name)


def __dir__() -> list[str]:
    return [*_names, "__version__"]
