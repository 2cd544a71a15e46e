"""Executed notebooks as linked static pages: ``python -m ttp.report.book EXECUTED_DIR OUT_DIR``."""

import argparse
import re
import sys
from importlib.resources import files
from pathlib import Path
from typing import Any

import nbformat
from jinja2 import Template
from nbconvert import HTMLExporter
from pygments.formatters import HtmlFormatter

from ttp.problem.errors import InputError
from ttp.problem.files import write_atomically

_WIDGET = "application/vnd.jupyter.widget-view+json"
_RELATIVE_LINK = re.compile(r'<a href="(?![a-z]+:|#)([^"#]*)(#[^"]*)?">(.*?)</a>', re.DOTALL)


def build(executed: Path, out: Path) -> Path:
    """Write a page for each notebook in ``executed``, and the index, which is returned."""
    notebooks = {path.stem: _read(path) for path in sorted(executed.glob("*.ipynb"))}
    if not notebooks:
        raise InputError(f"{executed}: holds no notebook; `make figures` executes them")
    exporter = HTMLExporter(
        template_name="basic", exclude_input_prompt=True, exclude_output_prompt=True
    )
    chapters = [
        {
            "file": f"{stem}.html",
            "title": _title(notebook) or stem,
            "body": _relink(exporter.from_notebook_node(notebook)[0], list(notebooks)),
        }
        for stem, notebook in notebooks.items()
    ]
    layout = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    template = Template(layout, autoescape=True)
    colours = HtmlFormatter().get_style_defs(".highlight")
    # MathJax goes with the pages, in the build that needs no font files.
    mathjax = files("mathjax") / "static" / "mathjax"
    write_atomically(out / "mathjax.js", (mathjax / "es5" / "tex-svg-full.js").read_bytes())
    write_atomically(out / "mathjax-licence.txt", (mathjax / "LICENSE").read_bytes())
    around = [None, *chapters, None]
    for previous, chapter, following in zip(around, chapters, around[2:], strict=False):
        page = template.render(chapter=chapter, previous=previous, next=following, colours=colours)
        write_atomically(out / chapter["file"], page)
    return write_atomically(out / "index.html", template.render(chapters=chapters))


def main(argv: list[str] | None = None) -> int:
    """Build the book from the command line."""
    parser = argparse.ArgumentParser(prog="python -m ttp.report.book")
    parser.add_argument("executed", type=Path, help="the folder of executed notebooks")
    parser.add_argument("out", type=Path, help="the folder for the pages")
    arguments = parser.parse_args(argv)
    try:
        print(build(arguments.executed, arguments.out))
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


def _read(path: Path) -> Any:
    """A notebook, without what only makes sense while it runs."""
    try:
        notebook = nbformat.read(path, as_version=4)
    except (OSError, ValueError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{path}: cannot be read as a notebook") from None
    notebook.metadata.pop("widgets", None)
    for number, cell in enumerate(notebook.cells, 1):
        if cell.cell_type != "code":
            continue
        if errors := [output.ename for output in cell.outputs if output.output_type == "error"]:
            raise InputError(f"{path}: cell {number} ended in {errors[0]}; run the notebook again")
        cell.outputs = [
            output
            for output in cell.outputs
            if output.get("name") != "stderr" and _WIDGET not in output.get("data", {})
        ]
        if "injected-parameters" in cell.metadata.get("tags", []):
            # The values of this run are worth showing, but not the builder's own folders.
            cell.source = re.sub(r"(?m)^out = .*\n?", "", cell.source)
    return notebook


def _title(notebook: Any) -> str | None:
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"(?m)^# +(.+)", prose)
    return heading[1].strip() if heading else None


def _relink(body: str, stems: list[str]) -> str:
    """Point links to notebooks at their pages. A link to a file outside the book becomes text."""

    def replace(link: re.Match[str]) -> str:
        target = Path(link[1])
        if target.suffix == ".ipynb" and target.stem in stems:
            return f'<a href="{target.stem}.html{link[2] or ""}">{link[3]}</a>'
        return link[3]

    return _RELATIVE_LINK.sub(replace, body)


if __name__ == "__main__":
    sys.exit(main())
