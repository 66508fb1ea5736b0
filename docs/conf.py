"""The settings of the manual's site. `python tasks.py docs` builds it."""

import logging
import sys
from pathlib import Path

from pygments.lexers import TextLexer
from sphinx.highlighting import lexers

import flmodels

sys.path.insert(0, str(Path(__file__).parent / "_extensions"))

# Otherwise a package of the theme switches on every library's information messages.
logging.basicConfig(level=logging.WARNING)

project = "flmodels"
release = flmodels.__version__
language = "en"

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx_design",
    "myst_nb",
    # These are in _extensions.
    "api_reference",
    "command_reference",
    "formulation_pages",
    "lesson_pages",
    "local_mathjax",
]

myst_enable_extensions = ["colon_fence", "dollarmath"]
myst_update_mathjax = False  # so that MathJax also typesets the outputs of `describe` in a lesson
smartquotes = False  # it would turn the -- of a flag into a dash
myst_heading_anchors = 4

default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

nb_execution_mode = "force"
nb_execution_timeout = 300
nb_execution_show_tb = True
nb_merge_streams = True

html_theme = "furo"
html_title = f"flmodels {release}"
html_theme_options = {"light_css_variables": {"code-font-size": "75%"}}  # for lines of 120 characters
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
# A summary is fetched from its page, which a browser refuses to do from disk.
html_show_search_summary = False

lexers["csv"] = TextLexer()
