"""What every notebook needs: checked parameters, prose made from a run, the source that ran."""

import ast
import inspect
import textwrap
from itertools import pairwise
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ttp.problem.errors import InputError, unknown


def check_parameters() -> None:
    """Refuse a parameter that papermill injected but the notebook lacks. papermill only warns."""
    cells = getattr(get_ipython(), "user_ns", {}).get("In", [])
    for declared, injected in pairwise(cells):
        if injected.startswith("# Parameters\n"):
            known, given = (
                [node.id for node in ast.walk(ast.parse(cell)) if isinstance(node, ast.Name)]
                for cell in (declared, injected)
            )
            for name in given:
                if name not in known:
                    raise InputError(unknown("notebook parameter", name, known))


def say(markdown: str) -> None:
    """Show Markdown. An indented triple-quoted string is not taken for a block of code."""
    text = inspect.cleandoc(markdown)
    display({"text/markdown": text, "text/plain": text}, raw=True)


def source(function: Any) -> None:
    """Show the highlighted source of a function or a class."""
    code = textwrap.dedent(inspect.getsource(getattr(function, "py_func", function)))
    # Inline colours on a light ground read the same in every theme, and in the book.
    box = "color: #222; padding: 0.6em; overflow-x: auto"
    formatter = HtmlFormatter(noclasses=True, cssclass="source", cssstyles=box)
    page = highlight(code, PythonLexer(), formatter)
    display({"text/html": page, "text/plain": code}, raw=True)
