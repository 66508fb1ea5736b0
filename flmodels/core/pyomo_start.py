"""Start Pyomo without the parts of SciPy that it does not need for our models."""

import sys


def import_pyomo_lightly() -> None:
    """Pyomo imports scipy.stats as soon as it sees SciPy, and that takes as long as pandas and Pyomo together.

    So SciPy is hidden for a moment. Pyomo then imports those parts when it first uses them.
    """
    if "pyomo" in sys.modules:
        return
    import scipy

    del sys.modules["scipy"]
    try:
        import pyomo.common.dependencies  # noqa: F401
    finally:
        sys.modules["scipy"] = scipy
