"""Two policies, instance by instance. ``frame`` is a study's."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ttp.problem.errors import InputError, unknown
from ttp.viz.look import INK, plain, policy_colour
from ttp.viz.plots.results import _axes, _legend, _require
from ttp.viz.wording import ENGLISH, Wording

_LEAST_IN_A_GROUP = 10  # an interval from a handful of instances would mislead
_MOST_GROUPS = 6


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


def _instances(pairs: pd.DataFrame, label: Wording) -> str:
    return label(f"One instance (of {len(pairs)})", f"Una instancia (de {len(pairs)})")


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
