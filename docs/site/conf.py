"""Sphinx's settings. build.py lays out the pages that they apply to."""

from reference import link_names, link_terms
from sphinx.application import Sphinx

import multidendro

project, release = "multidendro", multidendro.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]
myst_heading_anchors = 3
smartquotes_action = "D"  # with curly quotes, "data" in a docstring could not be copied

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "groupwise"
autodoc_typehints = "none"
napoleon_use_param = napoleon_use_rtype = False
napoleon_use_ivar = True

html_theme, html_title = "furo", "multidendro"
html_static_path, html_css_files = ["site.css"], ["site.css"]
html_copy_source = html_show_copyright = False
copybutton_exclude = ".linenos, .gp, .go"


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", link_terms)
    app.connect("doctree-read", link_names)
