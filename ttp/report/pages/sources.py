"""Lay out what Sphinx reads: the executed notebooks, the manual, and the book's own pages."""

import base64
import html
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

import nbformat.v4 as nb
from bs4 import BeautifulSoup

from ttp.problem.files import shipped, write_atomically
from ttp.report.gallery import literal
from ttp.report.pages.markup import fenced, relink
from ttp.report.pages.parts import Code, Prose, Result, parts

_SITE = Path(__file__).parent / "site"
_PYTHON = {"language_info": {"name": "python", "pygments_lexer": "ipython3"}}


class Sources:
    """A folder for Sphinx, with the notebooks at its top and the manual in docs/."""

    def __init__(self, folder: Path, notebooks: Mapping[str, Any]) -> None:
        self.folder = folder
        self.notebooks = notebooks
        self.manual = shipped("docs")

    def write(self) -> None:
        """Write every page, with the pictures and maps that it shows."""
        shutil.copytree(_SITE, self.folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
        # MathJax goes with the pages, in the build that needs no font files.
        mathjax = files("mathjax") / "static" / "mathjax"
        static = self.folder / "static"
        write_atomically(static / "mathjax.js", (mathjax / "es5" / "tex-svg-full.js").read_bytes())
        write_atomically(static / "mathjax-licence.txt", (mathjax / "LICENSE").read_bytes())
        for page in self.manual.glob("*.md"):
            text = relink(page.read_text("utf-8"), lambda path: self._moved(path, "docs"))
            write_atomically(self.folder / "docs" / page.name, text)
        for name, notebook in self.notebooks.items():
            cells = list(self._cells(notebook, name))
            page_text = nb.writes(nb.new_notebook(cells=cells, metadata=_PYTHON))
            write_atomically(self.folder / f"{name}.ipynb", page_text)
        index = (_SITE / "index.md").read_text("utf-8")
        write_atomically(
            self.folder / "index.md", index.replace("CHAPTERS", "\n".join(self.notebooks))
        )

    def _moved(self, path: str, origin: str) -> str | None:
        """Where a link from a folder of the repository leads in the book, if anywhere."""
        target = Path(os.path.normpath(self.manual.parent / origin / path))
        if target.parent.name in ("notebooks", "chapters") and target.stem in self.notebooks:
            return f"/{target.stem}.ipynb"
        if target.suffix == ".md" and target.parent == self.manual and target.is_file():
            return f"/docs/{target.name}"
        if target.suffix in (".png", ".svg") and target.is_file():
            write_atomically(self.folder / "pictures" / target.name, target.read_bytes())
            return f"/pictures/{target.name}"
        return None

    def _prose(self, text: str) -> Any:
        return nb.new_markdown_cell(relink(text, lambda path: self._moved(path, "notebooks")))

    def _cells(self, notebook: Any, name: str) -> Iterator[Any]:
        for position, part in enumerate(parts(notebook)):
            if isinstance(part, Prose):
                yield self._prose(part.text)
            elif isinstance(part, Code):
                yield nb.new_code_cell(part.text, metadata={"tags": ["hide-input"]})
            elif part.data:
                yield from self._result(part, f"{name}-{position}")

    def _result(self, result: Result, name: str) -> Iterator[Any]:
        """A picture or a map stands above its caption, and a table below it."""
        data = result.data
        page = data.get("text/html", "")
        caption = f"**{result.number}.** {literal(result.caption)}" if result.number else ""
        if "text/markdown" in data:
            yield self._prose(data["text/markdown"])
        elif "image/png" in data:
            picture = f"pictures/{name}.png"
            write_atomically(self.folder / picture, base64.b64decode(data["image/png"]))
            alt = " ".join(result.caption.split()).replace("'", "’") or "A picture"
            yield nb.new_markdown_cell(
                fenced(f":alt: '{alt}'\n\n{caption}", f"{{figure}} {picture}")
            )
        elif page.startswith('<div class="source"'):
            yield nb.new_markdown_cell(fenced(data["text/plain"].rstrip(), "python"))
        elif "<iframe" in page:
            yield _shown({"text/html": self._with_map_files(page, name)})
            yield _caption(caption)
        else:
            yield _caption(caption)
            yield _shown(data)

    def _with_map_files(self, page: str, name: str) -> str:
        """Move each map to a file, which loads only when it is scrolled to, and opens alone."""
        soup = BeautifulSoup(page, "html.parser")
        for number, frame in enumerate(soup.find_all("iframe", srcdoc=True)):
            file = f"maps/{re.sub(r'[^A-Za-z0-9_-]', '_', name)}-{number}.html"
            write_atomically(self.folder / "static" / file, str(frame.attrs.pop("srcdoc")))
            frame["src"] = f"_static/{file}"
            frame["loading"] = "lazy"
            link = f'<a class="whole" href="_static/{html.escape(file)}">Open this map alone</a>'
            frame.insert_after(BeautifulSoup(link, "html.parser"))
        return str(soup)


def _caption(text: str) -> Any:
    return nb.new_markdown_cell(text and f"{{.result-caption}}\n{text}")


def _shown(data: Mapping[str, Any]) -> Any:
    output = nb.new_output("display_data", dict(data))
    # myst-nb skips a cell that has no code.
    return nb.new_code_cell("pass", outputs=[output], metadata={"tags": ["remove-input"]})
