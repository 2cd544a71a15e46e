"""Two general charts, for tables that the notebooks compute."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from ttp.viz.look import new_figure, plain, policy_colour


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


def interval_grid(table: pd.DataFrame, rows: str, columns: str, title: str, ax: Axes) -> None:
    """A heat map of ``change``, with each cell's interval written in it. Blue is a saving."""
    text = table.apply(lambda r: f"{r.change:+.1f}\n[{r.low:+.1f}, {r.high:+.1f}]", axis=1)
    grid = table.assign(text=text).pivot(index=rows, columns=columns)
    reach = max(float(np.abs(table["change"]).max()), 1e-9)
    sns.heatmap(
        grid["change"].astype(float),
        annot=grid["text"],
        fmt="",
        cmap="RdBu_r",
        vmin=-1.3 * reach,
        vmax=1.3 * reach,
        linewidths=1,
        cbar=False,
        annot_kws={"size": 9},
        ax=ax,
    )
    ax.set_title(title)
    ax.grid(False)
    ax.tick_params(axis="y", rotation=0)
