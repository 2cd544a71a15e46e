"""Sphinx's settings for the book. It must open from a disk, with no network."""

from typing import Any

from docutils import nodes

project = "Dynamic technician routing"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.mathjax"]
exclude_patterns = ["static"]

myst_enable_extensions = ["amsmath", "attrs_block", "dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
nb_execution_mode = "off"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
suppress_warnings = ["misc.highlighting_failure"]  # CSV is shown plain
smartquotes = False  # or --only would lose a hyphen

autodoc_member_order = "bysource"
autodoc_typehints = "none"
mathjax_path = "mathjax.js"
mathjax3_config = {"options": {"enableMenu": False}}  # the menu fetches more of MathJax

html_theme = "sphinx_book_theme"
html_title = project
html_static_path = ["static"]
html_css_files = ["book.css"]
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # a page on a disk may not fetch another
html_context = {"default_mode": "light"}  # the figures have a white ground
html_theme_options = {
    "footer_content_items": [],
    "navbar_persistent": [],  # the sidebar has the search
    "use_download_button": False,
    "use_fullscreen_button": False,
}


def _keep_equations_whole(app: Any, doctree: Any) -> None:
    """Sphinx would wrap an equation of several lines in ``split``, where no tag may stand."""
    for equation in doctree.findall(nodes.math_block):
        if not (equation.get("no-wrap") or equation.get("nowrap")):
            equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]
            equation["no-wrap"] = equation["nowrap"] = True


def setup(app: Any) -> None:
    """Sphinx calls this."""
    app.connect("doctree-read", _keep_equations_whole)
