"""Where the bundled instances, the library and the solver profiles are."""

from pathlib import Path


def bundled(folder: str) -> Path:
    """A wheel holds these folders inside the package; a checkout, beside it."""
    package = Path(__file__).resolve().parents[1]
    packed = package / "_data" / folder
    return packed if packed.is_dir() else package.parent / folder
