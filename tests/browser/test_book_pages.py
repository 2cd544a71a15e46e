import pandas as pd

from tests.viz.samples import NAMES, executed, shown, spread, town
from ttp.report.book import build
from ttp.report.output import Output
from ttp.viz.atlas.maps import shift_map

PROSE = r"""# Routing

Each call $i \in I$ has $x_{ij} < y_{ij}$ and a *cost* $C_r^*$.

$$\min \sum_{r \in R} C_r \theta_r - \beta \sum_z d_z f_z \tag{3.14}$$

$$
\begin{aligned}
\sum_r a_{ir} \theta_r &\ge 1 && \forall i \in I \\
\theta_r &\in \{0, 1\} && \forall r \in R
\end{aligned}
\tag{3.16}
$$

$$a_{ir} = \begin{cases} 1 & \text{if } r \text{ visits } i \\ 0 & \text{otherwise} \end{cases}$$
"""


def test_a_page_has_its_equations_and_its_map(tab, tmp_path):
    m = Output(tmp_path).map(shift_map(town(NAMES), {"a": spread(town(NAMES))}), "map_x", "A map.")
    executed(
        tmp_path / "in" / "01_a.ipynb",
        PROSE,
        shown("text/markdown", r"With $\alpha = 0.5$ it pays."),
        shown("text/html", pd.DataFrame({"zone": ["$x$"]}).to_html(index=False)),
        shown("text/html", m.data),
    )
    page = tab.open(build(tmp_path / "in", tmp_path / "book"))
    page.get_by_role("link", name="Routing").click()
    page.wait_for_load_state()
    page.evaluate("MathJax.startup.promise")
    assert page.locator("mjx-container > svg").count() == 7
    assert page.locator("mjx-container [data-mml-node=mlabeledtr]").count() == 2
    assert page.locator("[data-mml-node=merror]").count() == 0
    assert page.locator("td").inner_text() == "$x$"
    frame = page.frame_locator("iframe")
    frame.locator("div.square").first.hover()
    assert frame.locator(".leaflet-tooltip").last.inner_text() == "Technician <b>x</b>"
    frame.get_by_role("button", name="Play").click()
    frame.locator(".clock output", has_not_text="07:00").wait_for()
    assert tab.refused == []
