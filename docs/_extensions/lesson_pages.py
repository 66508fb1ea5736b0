"""Copy the course from `notebooks/` into the manual, where MyST-NB runs each lesson and shows its outputs."""

import filecmp
import shutil
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

_PATTERNS = ("*.ipynb", "course/**/*.py", "projects/*.md")


def _copy_course(app: Sphinx, config: Config) -> None:
    """Only what has changed is copied, so that the other lessons do not run again."""
    source, target = Path(app.srcdir).parent / "notebooks", Path(app.srcdir) / "course" / "lessons"
    originals = {target / file.relative_to(source): file for pattern in _PATTERNS for file in source.glob(pattern)}
    for copy in {copy for pattern in _PATTERNS for copy in target.glob(pattern)} - originals.keys():
        copy.unlink()
    changed = [copy for copy, file in originals.items() if not (copy.exists() and filecmp.cmp(copy, file, False))]
    if any(copy.suffix == ".py" for copy in changed):
        changed = list(originals)
    for copy in changed:
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(originals[copy], copy)


def _keep_outputs_in_build(app: Sphinx) -> None:
    """MyST-NB has no setting for this folder, and would put it beside the site."""
    app.env.mystnb_config = app.env.mystnb_config.copy(output_folder=str(Path(app.doctreedir).parent / "lessons"))


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _copy_course)
    app.connect("builder-inited", _keep_outputs_in_build, priority=600)
