"""The site's settings. From the project's root: sphinx-build -W docs docs/_build"""

import gc
import sys
from pathlib import Path

import augment_pc

sys.path.insert(0, str(Path(__file__).with_name("_extensions")))
gc.set_threshold(200_000)  # the build makes millions of small objects, and keeps most

project, release = "augment_pc", augment_pc.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
extensions += ["lessons", "mathml", "reference"]  # in _extensions/
exclude_patterns = ["_build"]

myst_enable_extensions = ["deflist", "dollarmath"]
myst_heading_anchors = 3

# In a docstring, `name` links to the function, class or member of that name, if there is one.
default_role = "py:obj"
autodoc_typehints, autodoc_member_order = "none", "groupwise"
autosummary_generate = numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme, html_title = "furo", "augment_pc"
html_static_path, html_css_files = ["_static"], ["manual.css"]
html_math_renderer = "mathml"
html_show_copyright = smartquotes = False
