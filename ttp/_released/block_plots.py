"""Chapter 6's pictures: where technicians are as each block starts, and what they cover."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from ttp.problem.coverage import demand, moments
from ttp.problem.instance import Instance
from ttp.problem.plan import Plan
from ttp.viz.look import INK, PALETTE, clock, new_figure, plain
from ttp.viz.plots.gantt import gantt
from ttp.viz.plots.results import interval_plot
from ttp.viz.wording import ENGLISH, Wording


def room_for_improvement(
    instance: Instance, plan: Plan, covered: Mapping[str, np.ndarray], *, label: Wording = ENGLISH
) -> Figure:
    """Figure 6.1: a plan's routes over time, above the share of demand covered in each block."""
    figure, (above, below) = new_figure(2, 1, size=(9, 7.5), sharex=True, height_ratios=(2.6, 1))
    gantt(instance, plan, above, label=label)
    for moment in moments(instance):
        above.axvline(moment, color=INK, linewidth=0.9, linestyle=":", zorder=0.8)
    for (name, share), colour in zip(covered.items(), PALETTE, strict=False):
        below.plot(moments(instance), share, "o-", color=colour, label=plain(name))
    first, last = above.get_xlim()
    last = max(last, moments(instance)[-1] + 5)  # the snapshots may outlast the routes
    below.set(xlabel=above.get_xlabel(), xlim=(first, last), ylim=(-3, 103))
    below.set_ylabel(label("Demand covered (%)", "Demanda cubierta (%)"))
    below.legend(loc="lower right")
    above.set_xlabel("")
    return figure


def coverage_heat_map(
    instance: Instance, layers: Mapping[str, np.ndarray], *, label: Wording = ENGLISH
) -> Figure:
    """Technicians covering each zone, busiest first, in each block.

    Each plan has a panel, on one scale. Two plans get a third panel: the second less the first.
    """
    counts = list(layers.values())
    panels = 3 if len(counts) == 2 else len(counts)
    figure, [axes] = new_figure(1, panels, size=(11, 9.5), sharey=True, squeeze=False)
    order = np.argsort(-demand(instance), kind="stable")
    axes[0].set_yticks(range(len(order)), [plain(instance.zones[z].name) for z in order], size=8)

    def draw(ax: Axes, values: np.ndarray, title: str, colours: str, scale: Normalize) -> AxesImage:
        times = [clock(moment) for moment in moments(instance)]
        ax.set_xticks(range(len(times)), times, rotation=90)
        ax.set_title(plain(title))
        ax.set_xlabel(label("The block starts at", "El bloque empieza a las"))
        ax.grid(False)
        return ax.imshow(values[order], cmap=colours, norm=scale, aspect="auto")

    def key(image: AxesImage, under: Sequence[Axes], words: str) -> None:
        ticks = MaxNLocator(5, integer=True)
        shape: Any = {"location": "bottom", "aspect": 14 * len(under), "shrink": 0.8, "pad": 0.01}
        figure.colorbar(image, ax=under, label=words, ticks=ticks, **shape)

    most = max(1, *(count.max() for count in counts))
    for ax, (name, count) in zip(axes, layers.items(), strict=False):
        image = draw(ax, count, name, "Greys", Normalize(0, most))
    near = label("Technicians covering the zone", "Técnicos que cubren la zona")
    key(image, axes[: len(counts)], near)
    if len(counts) == 2:
        change = counts[1] - counts[0]
        reach = max(1, np.abs(change).max())
        title = label("The second less the first", "El segundo menos el primero")
        image = draw(axes[2], change, title, "RdBu", Normalize(-reach, reach))
        key(image, axes[2:], label("Technicians gained", "Técnicos ganados"))
    return figure


def settings_plot(table: pd.DataFrame, baseline: str, *, label: Wording = ENGLISH) -> Figure:
    """The intervals of a ``settings_table``, gross and net of the last trips, on one scale."""
    figure, (left, right) = new_figure(1, 2, size=(9.5, 1.5 + 0.3 * len(table)), sharex=True)
    axis = label(f"Cost against {baseline} (%)", f"Costo frente a {baseline} (%)")
    net = table.assign(change=table["net"], low=table["net low"], high=table["net high"])
    interval_plot(table, "setting", axis, left)
    interval_plot(net, "setting", axis, right)
    left.set_title(label("All trips charged", "Con todos los viajes"))
    right.set_title(label("Net of the last trips", "Sin los últimos viajes"))
    right.tick_params(labelleft=False)
    return figure
