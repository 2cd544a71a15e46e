"""Chapter 6's pictures: where technicians are as each block starts, and what they cover."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ttp.problem.coverage import demand, moments
from ttp.problem.instance import Instance
from ttp.problem.plan import Plan
from ttp.viz.look import INK, PALETTE, clock, new_figure, plain
from ttp.viz.plots.results import gantt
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
        below.plot(moments(instance), share, "o-", color=colour, label=name)
    below.set(xlabel=above.get_xlabel(), ylim=(-3, 103))
    below.set_ylabel(label("Demand covered (%)", "Demanda cubierta (%)"))
    below.legend(loc="lower right")
    above.set_xlabel("")
    return figure


def coverage_heat_map(
    instance: Instance, layers: Mapping[str, np.ndarray], *, label: Wording = ENGLISH
) -> Figure:
    """Technicians covering each zone, busiest first, in each block; a panel for each plan."""
    figure, axes = new_figure(1, len(layers), size=(10, 9.5), sharey=True, squeeze=False)
    order = np.argsort(-demand(instance), kind="stable")
    most = max(1, *(count.max() for count in layers.values()))
    times = [clock(moment) for moment in moments(instance)]
    for ax, (name, count) in zip(axes[0], layers.items(), strict=True):
        image = ax.imshow(count[order], cmap="Blues", vmin=0, vmax=most, aspect="auto")
        ax.set_xticks(range(len(times)), times, rotation=90)
        ax.set(
            title=plain(name),
            xlabel=label("Block's start (clock time)", "Inicio del bloque (hora)"),
        )
        ax.grid(False)
    axes[0, 0].set_yticks(range(len(order)), [plain(instance.zones[z].name) for z in order], size=8)
    legend = label("Technicians covering the zone", "Técnicos que cubren la zona")
    figure.colorbar(image, ax=axes[0], label=legend, shrink=0.5, ticks=MaxNLocator(integer=True))
    return figure
