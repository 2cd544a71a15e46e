"""General charts, for tables that the notebooks compute."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from ttp.viz.look import new_figure, plain, policy_colour
from ttp.viz.wording import ENGLISH, Wording

_HEADROOM = 1.3  # the darkest colours would hide the text
_LEAST_REACH = 1e-9  # a scale needs some width, also when nothing changed


def curves(
    table: pd.DataFrame, xlabel: str, ylabel: str, *, log: str = "", ax: Axes | None = None
) -> Figure:
    """Each column against the index. ``log`` names the log axes; a policy keeps its colour."""
    ax = ax or new_figure()[1]
    for name, column in table.items():
        colour = policy_colour(str(name)) if table.columns.name == "policy" else None
        ax.plot(column.dropna(), "o-", markersize=4, color=colour, label=plain(name))
    ax.set(xlabel=xlabel, ylabel=ylabel, **{f"{axis}scale": "log" for axis in log})
    for axis in (getattr(ax, f"{name}axis") for name in log):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    if "x" in log:
        ax.set_xticks(table.index)
    elif table.index.dtype.kind == "i":
        ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    if len(table.columns) > 1:
        ax.legend()
    return ax.get_figure(root=True)  # type: ignore[return-value]


def interval_grid(
    table: pd.DataFrame, rows: str, columns: str, title: str, ax: Axes, reach: float | None = None
) -> None:
    """A heat map of ``change``, with each cell's interval written in it. Blue is a saving.

    The colours span ± ``reach``, which is by default the table's largest change.
    """
    text = table.apply(lambda r: f"{r.change:+z.1f}\n[{r.low:+z.1f}, {r.high:+z.1f}]", axis=1)
    grid = table.assign(text=text).pivot(index=rows, columns=columns)
    limit = _HEADROOM * max(reach or table["change"].abs().max(), _LEAST_REACH)
    sns.heatmap(
        grid["change"].astype(float),
        annot=grid["text"],
        fmt="",
        cmap="RdBu_r",
        vmin=-limit,
        vmax=limit,
        linewidths=1,
        cbar=False,
        annot_kws={"size": 9},
        ax=ax,
    )
    ax.set_title(plain(title))
    ax.grid(False)
    ax.tick_params(axis="y", rotation=0)


def fleet_and_speed(table: pd.DataFrame, baseline: str, *, label: Wording = ENGLISH) -> Figure:
    """An ``interval_grid`` of ``fleet`` by ``speed`` for each policy, all on one colour scale."""
    groups = table.groupby("policy", sort=False)
    figure, panels = new_figure(1, len(groups), size=(3.4 * len(groups), 3.6), squeeze=False)
    reach = table["change"].abs().max()
    for panel, (policy, rows) in zip(panels[0], groups, strict=True):
        interval_grid(rows, "fleet", "speed", str(policy), panel, reach)
        panel.set_xlabel(label("Travel speed (× the study's)", "Velocidad (× la del estudio)"))
        panel.set_ylabel(label("Fleet (× the study's)", "Flota (× la del estudio)"))
    title = label(
        "Cost against {} (%), with 95% intervals", "Costo frente a {} (%), intervalos del 95%"
    )
    figure.suptitle(plain(title.format(baseline)), size=11)
    return figure
