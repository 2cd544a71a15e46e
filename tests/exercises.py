"""The solutions in the notebooks: a python block inside <details><summary>Solution</summary>."""

import io
import re
import tempfile
import traceback
from contextlib import redirect_stdout
from pathlib import Path

_DETAILS = re.compile(r"<summary>\s*Solution.*?</summary>(.*?)</details>", re.DOTALL)
_BLOCK = re.compile(r"^( *)```python\n(.*?)^ *```", re.DOTALL | re.MULTILINE)


def solutions(notebook):
    """The code of each solution, under the id of its cell and its number there."""
    found = {}
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            for number, text in enumerate(_DETAILS.findall(cell.source), 1):
                blocks = [
                    re.sub(f"(?m)^{indent}", "", code) for indent, code in _BLOCK.findall(text)
                ]
                if blocks:
                    found[f"{cell.id}-{number}"] = "\n".join(blocks)
    return found


def attempt(code, variables, result):
    """Run a solution in its notebook's kernel, and write "passed" or what went wrong to a file.

    It gets a copy of the notebook's variables, and whatever it saves goes to a folder of its own.
    """
    with tempfile.TemporaryDirectory() as folder:
        for value in variables.values():
            for holder in (value, getattr(value, "__dict__", {}).get("output")):
                if isinstance(getattr(holder, "__dict__", {}).get("folder"), Path):
                    holder.folder = Path(folder)
        try:
            with redirect_stdout(io.StringIO()) as printed:
                exec(compile(code, "solution", "exec"), variables | {"out": folder})
            outcome = "passed" if printed.getvalue().strip() else "printed nothing"
        except Exception:
            outcome = traceback.format_exc()
    Path(result).write_text(outcome, encoding="utf-8")


def result_file(folder, notebook, name):
    """Cell ids repeat from one notebook to the next, so the title is part of the name."""
    title = re.sub(r"\W+", "_", notebook.cells[0].source.splitlines()[0])
    return Path(folder, f"{title}-{name}.txt")


def epilogue(folder):
    """For run_chain: a cell for each solution, which leaves its outcome in the folder."""

    def cells(notebook):
        run = f"__import__('runpy').run_path({__file__!r})['attempt']"
        return [
            f"{run}({code!r}, globals(), {str(result_file(folder, notebook, name))!r})"
            for name, code in solutions(notebook).items()
        ]

    return cells
