"""The book of the quick chain and of one page of our own, opened from a disk with no network."""

import shutil

import nbformat
import pandas as pd
import pytest

from tests.viz.samples import NAMES, executed, shown, spread, town
from ttp.report.book import build
from ttp.report.output import Output
from ttp.report.pages import captions
from ttp.viz.atlas.maps import shift_map

PHONE = {"width": 375, "height": 700}
PROSE = r"""# A sample

Each call $i \in I$ has $x_{ij} < y_{ij}$. See [the manual](../docs/running.md#the-cache), and
[a quokka](../ttp/notebook.py).

$$
\begin{aligned}
\sum_r a_{ir} \theta_r &\ge 1 && \forall i \in I \\
\theta_r &\in \{0, 1\} && \forall r \in R
\end{aligned}
\tag{3.16}
$$

1. Add.

   <details><summary>Solution</summary>

   ```python
   assert the_sum
   ```

   </details>
"""


@pytest.fixture(scope="module")
def book(browser, quick_chain, tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    shutil.copytree(quick_chain.executed, folder / "in")
    output = Output(folder)
    table = output.table(pd.DataFrame({"zone": ["$x$"]}), "table_5_1_x", "Zones <b>$x$</b>.")
    m = output.map(shift_map(town(NAMES), {"a": spread(town(NAMES))}), "map_x", "A map.")
    path = folder / "in" / "sample.ipynb"
    said = shown("text/markdown", r"With $\alpha = 0.5$ it pays.")
    executed(path, PROSE, said, shown("text/html", table.to_html()), shown("text/html", m.data))
    notebook = nbformat.read(path, 4)
    captions.attach(notebook.cells, dict.fromkeys(captions.saved(folder), 1), folder)
    nbformat.write(notebook, path)
    return build(folder / "in", folder / "book").parent


def test_a_page_has_its_equations_captions_folds_and_map(tab, book):
    page = tab.open(book / "index.html")
    page.locator(".bd-sidebar-primary").get_by_role("link", name="A sample").click()
    page.wait_for_load_state()
    page.evaluate("MathJax.startup.promise")
    article = page.locator("article")
    assert article.locator("mjx-container > svg").count() == 4
    assert article.locator("[data-mml-node=mlabeledtr]").count() == 1
    assert article.locator("td").inner_text() == "$x$"
    assert article.locator(".result-caption").all_inner_texts() == [
        "Table 1. Zones <b>$x$</b>. (Table 5.1 of the thesis.)",
        "Map 1. A map.",
    ]
    manual = article.get_by_role("link", name="the manual").get_attribute("href")
    assert manual == "docs/running.html#the-cache"
    assert article.get_by_role("link", name="a quokka").count() == 0
    for fold, hidden in (("Solution", "assert the_sum"), ("Show the code", "run()")):
        assert hidden not in article.inner_text()
        article.get_by_text(fold).click()
        assert hidden in article.inner_text()
    page.locator("iframe").scroll_into_view_if_needed()
    page.frame_locator("iframe").get_by_role("button", name="Play").click()
    page.frame_locator("iframe").locator(".clock output", has_not_text="07:00").wait_for()
    assert tab.refused == []


def test_search_finds_the_chapters_and_the_reference(tab, book):
    for word, found in (("quokka", "A sample"), ("p_median", "ttp.p_median")):
        tab.page.goto(f"{(book / 'search.html').as_uri()}?q={word}")
        tab.page.locator("ul.search").get_by_role("link", name=found).first.wait_for()
    assert tab.refused == []


def test_every_chapter_fits_a_phone_with_its_equations_and_pictures(tab, book, quick_chain):
    tab.page.set_viewport_size(PHONE)
    for notebook in quick_chain.executed.glob("*.ipynb"):
        page = tab.open(book / f"{notebook.stem}.html")
        page.evaluate("window.MathJax?.startup?.promise")
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], notebook
        assert page.locator("[data-mml-node=merror]").all_text_contents() == [], notebook
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)"), notebook
    assert tab.refused == []
