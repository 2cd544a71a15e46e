"""The pictures of column generation: labels, convergence, the race and the price of travel."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ttp._released.charts import curves
from ttp.problem.plan import Plan
from ttp.viz.look import GREY, INK, PALETTE, new_figure, plain
from ttp.viz.wording import ENGLISH, Wording

_BEST = "#bfe6d8"
_DROPPED = "#777777"


def label_tree(kept: Mapping[Any, bool], technician: str, *, label: Wording = ENGLISH) -> Figure:
    """What ``grow_labels`` made, with an arrow from each label to those that extend it."""
    made = {each.calls: each for each in kept}
    parents = {calls[:-1] for calls in made if calls}
    leaves = sorted(calls for calls in made if calls not in parents)
    best = min(kept, key=lambda each: each.reduced_cost)

    def place(calls: tuple[str, ...]) -> tuple[float, float]:
        rows = [row for row, leaf in enumerate(leaves) if leaf[: len(calls)] == calls]
        return len(calls), -sum(rows) / len(rows)

    figure, ax = new_figure(size=(9, 0.7 * len(leaves)))
    for calls, each in made.items():
        name = plain(" → ".join([technician, *calls]))
        free = label(f"free at {each.free:g}", f"libre en {each.free:g}")
        numbers = rf"{free}, $\bar C = {each.reduced_cost:zg}$"
        colour = INK if kept[each] else _DROPPED
        box = {
            "boxstyle": "round,pad=0.35",
            "facecolor": _BEST if each == best else "white",
            "edgecolor": colour,
            "linestyle": "-" if kept[each] else "--",
        }
        style: Any = {"ha": "center", "va": "center", "size": 9, "color": colour, "bbox": box}
        ax.text(*place(calls), f"{name}\n{numbers}", **style)
        if calls:
            x, y = place(calls)
            _, parent_y = place(calls[:-1])
            arrow = {"arrowstyle": "-|>", "color": colour}
            ax.annotate("", (x - 0.33, y), (x - 0.67, parent_y), arrowprops=arrow)
    ax.set(xlim=(-0.45, max(map(len, made)) + 0.45), ylim=(0.5 - len(leaves), 0.5))
    ax.set_axis_off()
    return figure


def convergence(plan: Plan, *, label: Wording = ENGLISH) -> Figure:
    """The LP and the proven bound by round: in full, and close to the LP."""
    rounds = plan.history or ()
    lp = label("Master LP", "PL maestro")
    bound = label("Proven lower bound", "Cota inferior demostrada")
    lines = {lp: [r.master for r in rounds], bound: [r.lower_bound for r in rounds]}
    table = pd.DataFrame(lines, index=range(1, len(rounds) + 1), dtype=float)
    figure, (whole, close) = new_figure(1, 2, size=(10, 3.8))
    for ax in (whole, close):
        ax.axhline(
            plan.objective, color=INK, ls="--", lw=1, label=label("Final plan", "Plan final")
        )
        objective = label("Objective (weighted min)", "Objetivo (min ponderados)")
        curves(table, label("Round", "Iteración"), objective, ax=ax)
    top = max(table[lp].max(), plan.objective)
    fall = max(top - table[lp].min(), 1.0)
    close.set_ylim(top - 1.5 * fall, top + 0.1 * fall)
    close.get_legend().remove()
    whole.set_title(label("All of it", "Vista completa"))
    close.set_title(label("The same, enlarged", "Lo mismo, ampliado"))
    return figure


def race_times(timings: pd.DataFrame, limit: float, *, label: Wording = ENGLISH) -> Figure:
    """Each solver's seconds by size. A cross on the time limit marks where it dropped out."""
    names = {
        "compact model": label("Compact model", "Modelo compacto"),
        "Pyomo engine": label("Column generation in Pyomo", "Generación de columnas en Pyomo"),
        "fast engine": label("Fast engine, exact", "Motor rápido, exacto"),
    }
    late = timings["status"] == "time_limit"
    capped = timings.assign(seconds=timings["seconds"].mask(late, limit))
    seconds = capped.pivot_table(index="calls", columns="solver", values="seconds")
    _, ax = new_figure()
    ax.axhline(limit, color=GREY, ls="--", lw=1)
    if late.any():
        out_of_time = label("Out of time", "Sin tiempo")
        ax.plot("calls", "seconds", "kx", data=capped[late], ms=10, zorder=3, label=out_of_time)
    axes = (label("Calls", "Llamados"), label("Time (s)", "Tiempo (s)"))
    figure = curves(seconds[list(names)].rename(columns=names), *axes, log="xy", ax=ax)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)  # clear of the limit's line
    return figure


def phi_trade_off(table: pd.DataFrame, *, label: Wording = ENGLISH) -> Figure:
    """A panel for each measure of ``phi_table``, with its intervals, on one scale."""
    titles = {
        "travel": label("Travel", "Viaje"),
        "delay": label("Waiting and lateness", "Espera y atraso"),
        "spread": label("Spread of calls per route", "Dispersión de llamados por ruta"),
    }
    figure, panels = new_figure(1, len(titles), size=(10, 3.4), sharey=True)
    lowest = table["phi"].min()
    change = label(f"Change from φ = {lowest:g} (%)", f"Cambio desde φ = {lowest:g} (%)")
    for ax, (measure, title) in zip(panels, titles.items(), strict=True):
        rows = table[table["measure"] == measure].set_index("phi")
        ax.axhline(0, color=GREY, lw=1)
        ax.vlines(rows.index, rows["low"], rows["high"], color=PALETTE[0])
        curves(rows[["change"]], "φ", change if ax is panels[0] else "", log="x", ax=ax)
        ax.set_title(title)
    return figure
