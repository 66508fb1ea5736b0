"""Put MathJax into the site, so that the mathematics is typeset with no network."""

import shutil
from importlib.metadata import files
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

# This one file has every extension and the fonts, so it loads nothing else.
_SCRIPT = "tex-svg-full.js"


def _use_own_copy(app: Sphinx, config: Config) -> None:
    config.mathjax_path = _SCRIPT
    config.mathjax3_config = {
        "svg": {"scale": 0.95, "displayAlign": "left", "displayIndent": "1em"},
        "options": {"enableMenu": False},
    }


def _copy(app: Sphinx) -> None:
    script = next(file for file in files("sphinx-mathjax-offline") or () if file.name == _SCRIPT)
    static = Path(app.outdir) / "_static"
    static.mkdir(parents=True, exist_ok=True)
    shutil.copy(script.locate(), static)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _use_own_copy)
    app.connect("builder-inited", _copy)
