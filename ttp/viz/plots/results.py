"""Charts of a study. ``frame`` has a row for each instance and policy."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import Weights
from ttp.viz.look import INK, PALETTE, new_figure, plain, policy_colour
from ttp.viz.timeline import COLOURS
from ttp.viz.wording import ENGLISH, Wording

_LEAST_IN_A_GROUP = 10  # an interval from a handful of instances would mislead
_MOST_GROUPS = 6


def cost_breakdown(
    means: pd.DataFrame, weights: Weights, ax: Axes | None = None, *, label: Wording = ENGLISH
) -> Figure:
    """What each policy's minutes of lateness, waiting and travel, and its deferrals, cost."""
    _require(means, "policy", "lateness", "waiting", "travel", "deferred")
    figure, ax = _axes(ax, (7.5, 1.3 + 0.4 * len(means)))
    prices = {
        "lateness": 1.0,
        "waiting": weights.waiting,
        "travel": weights.travel,
        "deferred": weights.deferral,
    }
    costs = means[list(prices)] * pd.Series(prices)
    rows = np.arange(len(means))
    total = np.zeros(len(means))
    widest = max(costs.sum(axis=1).max(), 1.0)
    for part, price in prices.items():
        if part == "deferred" and not costs[part].any():
            continue
        name = f"{label.word(part)} × {price:g}"
        bars = ax.barh(rows, costs[part], 0.65, left=total, color=COLOURS[part], label=name)
        wide = [f"{cost:.0f}" if cost > 0.045 * widest else "" for cost in costs[part]]
        ink = "black" if part == "waiting" else "white"
        ax.bar_label(bars, wide, label_type="center", size=8, color=ink)
        total = total + costs[part].to_numpy()
    for row, cost in enumerate(total):
        ax.text(cost + 0.015 * widest, row, f"{cost:.1f}", va="center", size=9)
    ax.set(xlim=(0, 1.16 * widest), xlabel=label("Cost (weighted min)", "Costo (min ponderados)"))
    _rows(ax, list(means["policy"]))
    _legend(ax)
    return figure


def gap_against_nodes(
    frame: pd.DataFrame,
    policy: str,
    baseline: str,
    ax: Axes | None = None,
    *,
    label: Wording = ENGLISH,
) -> Figure:
    """Figures 5.2, 5.4 and 5.5: each instance's cost gap, and its mean among similar sizes."""
    import seaborn as sns  # a second to import, which the playground need not pay

    pairs = _paired(frame, policy, baseline)
    figure, ax = _axes(ax, (7.5, 4.4))
    name = _instances(pairs, label)
    if free := int((pairs["baseline"] <= 0).sum()):
        name += label(f"; {free} left out: no baseline cost", f"; {free} sin costo base, fuera")
    pairs = pairs[pairs["baseline"] > 0]
    nodes = pairs["nodes"]
    gap = 100 * (pairs["cost"] / pairs["baseline"] - 1)
    ax.axhline(0, color=INK, linewidth=0.9)
    ax.scatter(nodes, gap, s=22, color=policy_colour(policy), alpha=0.6, linewidths=0, label=name)
    if groups := min(len(pairs) // _LEAST_IN_A_GROUP, _MOST_GROUPS):
        group = np.ceil(nodes.rank(method="max") * groups / len(pairs))
        sns.lineplot(
            x=nodes.groupby(group).transform("mean"),
            y=gap,
            errorbar=("ci", 95),
            seed=0,
            err_style="bars",
            err_kws={"capsize": 3},
            marker="D",
            color=INK,
            label=label("Mean by size, 95% interval", "Media por tamaño, intervalo del 95%"),
            ax=ax,
        )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlabel(label("Nodes (calls + technicians)", "Nodos (llamados + técnicos)"))
    ax.set_ylabel(
        plain(label(f"Cost gap to {baseline} (%)", f"Brecha de costo con {baseline} (%)"))
    )
    title = label(f"Below zero, {policy} costs less", f"Bajo cero, {policy} cuesta menos")
    ax.set_title(plain(title))
    _legend(ax)
    return figure


def cost_against_cost(
    frame: pd.DataFrame,
    policy: str,
    baseline: str,
    ax: Axes | None = None,
    *,
    label: Wording = ENGLISH,
) -> Figure:
    """Figure 5.3: each instance's cost under two policies."""
    pairs = _paired(frame, policy, baseline)
    figure, ax = _axes(ax, (5.8, 5.8))
    look: Any = {"s": 22, "color": policy_colour(policy), "alpha": 0.7, "linewidths": 0}
    ax.scatter(pairs["baseline"], pairs["cost"], label=_instances(pairs, label), **look)
    ax.axline((0, 0), slope=1, color=INK, linewidth=0.9, label=label("Equal cost", "Igual costo"))
    top = 1.05 * max(pairs["cost"].max(), pairs["baseline"].max(), 1.0)
    cost = label("Cost of {} (weighted min)", "Costo de {} (min ponderados)").format
    ax.set(xlim=(0, top), ylim=(0, top), xlabel=cost(plain(baseline)), ylabel=cost(plain(policy)))
    title = label(f"Below the line, {policy} costs less", f"Bajo la recta, {policy} cuesta menos")
    ax.set_title(plain(title))
    _legend(ax)
    return figure


def interval_plot(
    table: pd.DataFrame, name_column: str, xlabel: str, ax: Axes | None = None
) -> Figure:
    """Each row's ``change``, with its interval from ``low`` to ``high``, beside a line at zero.

    Rows of one name stand together, told apart by the colour of their ``policy``.
    """
    _require(table, name_column, "change", "low", "high")
    figure, ax = _axes(ax, (7.5, 1.5 + 0.27 * len(table)))
    row, names = pd.factorize(table[name_column].map(str))
    peers = pd.Series(row).groupby(row)
    offset = (peers.cumcount() + 0.5) / peers.transform("size") - 0.5
    table = table.assign(_y=row + 0.75 * offset.to_numpy())
    policies = table.get("policy", pd.Series("", index=table.index)).fillna("").to_numpy()
    ax.axvline(0, color=INK, linewidth=0.9)
    for policy, rows in table.groupby(policies, sort=False):
        colour = policy_colour(str(policy)) if policy else PALETTE[0]
        ax.hlines(rows["_y"], rows["low"], rows["high"], color=colour, linewidth=2)
        ax.plot(rows["change"], rows["_y"], "o", color=colour, label=plain(policy))
    if len(names) < len(table):
        for band in range(0, len(names), 2):
            ax.axhspan(band - 0.5, band + 0.5, color="#f4f4f4", zorder=0, linewidth=0)
    ax.set_xlabel(plain(xlabel))
    _rows(ax, list(names))
    if name_column != "policy":
        _legend(ax)
    return figure


def _axes(ax: Axes | None, size: tuple[float, float]) -> tuple[Any, Axes]:
    return new_figure(size=size) if ax is None else (ax.get_figure(root=True), ax)


def _rows(ax: Axes, names: list[Any]) -> None:
    ax.set_yticks(range(len(names)), [plain(name) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.grid(False, axis="y")


def _legend(ax: Axes) -> None:
    """Beneath the axis label, where it hides no data and leaves room for a title."""
    if ax.get_legend_handles_labels()[0]:
        spacing = {"borderaxespad": 3.8, "columnspacing": 1.2, "handlelength": 1.3}
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, **spacing)


def _instances(pairs: pd.DataFrame, label: Wording) -> str:
    return label(f"One instance (of {len(pairs)})", f"Una instancia (de {len(pairs)})")


def _require(table: pd.DataFrame, *columns: str) -> None:
    for column in columns:
        if column not in table.columns:
            raise InputError(f"cannot plot: {unknown('column', column, map(str, table.columns))}")
    if table.empty:
        raise InputError("cannot plot: the table has no rows")


def _paired(frame: pd.DataFrame, policy: str, baseline: str) -> pd.DataFrame:
    """The instances that both policies ran: nodes, cost and the baseline's cost."""
    _require(frame, "instance", "policy", "nodes", "cost")
    policies = list(frame["policy"].unique())
    for name in (policy, baseline):
        if name not in policies:
            raise InputError(f"cannot plot: {unknown('policy', name, policies)}")
    base = frame.loc[frame["policy"] == baseline, ["instance", "cost"]]
    own = frame.loc[frame["policy"] == policy, ["instance", "nodes", "cost"]]
    return own.merge(base.rename(columns={"cost": "baseline"}), on="instance")
