"""Figure 5.1: a network of four nodes, and its best routes under two sets of weights."""

from collections.abc import Sequence
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ttp.problem.instance import Instance
from ttp.problem.plan import Plan
from ttp.viz.look import GREY, INK, PALETTE, new_figure
from ttp.viz.wording import ENGLISH, Wording

_PLACES = {"A": (0.0, 1.0), "B": (0.0, 0.0), "C": (1.0, 1.0), "D": (1.0, 0.0)}


def two_weightings(solved: Sequence[tuple[Instance, Plan]], *, label: Wording = ENGLISH) -> Figure:
    """The network, with [travel] and (service) times, then each plan."""
    figure, axes = new_figure(1, 1 + len(solved), size=(10, 3.7))
    instance = solved[0][0]
    for start, end in ("AC", "AD", "BC", "BD", "CD"):
        _arc(axes[0], instance, start, end, GREY, "<|-|>" if start == "C" else "-|>")
    axes[0].set_title(
        label("[Travel] and (service), in minutes", "[Viaje] y (servicio), en minutos")
    )
    for ax, (weighted, plan) in zip(axes[1:], solved, strict=True):
        for technician, route, colour in zip(
            instance.technicians, plan.routes, PALETTE, strict=False
        ):
            path = [technician.zone, *(str(stop.zone) for stop in route.stops)]
            for start, end in pairwise(path):
                _arc(ax, instance, start, end, colour, "-|>")
        weights = weighted.weights
        total = f"{weights.waiting:g} × {plan.waiting:g} + {weights.travel:g} × {plan.travel:g}"
        ax.set_title(
            f"α = {weights.waiting:g}, φ = {weights.travel:g}\n"
            f"{label('Cost', 'Costo')}: {total} = {plan.cost:g}"
        )
    busy = {t.zone: instance.ready(t) for t in instance.technicians}
    for ax in axes:
        for zone, minutes in (busy | {c.zone: c.service for c in instance.calls}).items():
            box = {
                "boxstyle": "square,pad=0.5" if zone in busy else "circle,pad=0.4",
                "fc": "white",
            }
            ax.text(*_PLACES[zone], f"{zone}\n({minutes:g})", ha="center", va="center", bbox=box)
        ax.set(xlim=(-0.22, 1.22), ylim=(-0.22, 1.22), aspect="equal")
        ax.set_axis_off()
    return figure


def _arc(ax: Axes, instance: Instance, start: str, end: str, colour: str, style: str) -> None:
    (x, y), (u, v), index = _PLACES[start], _PLACES[end], instance.zone_index
    arrow = {"arrowstyle": style, "color": colour, "lw": 2, "shrinkA": 26, "shrinkB": 26}
    ax.annotate("", (u, v), (x, y), arrowprops=arrow)
    along = 0.32 if x != u and y != v else 0.5  # the diagonals cross in the middle
    place = x + along * (u - x), y + along * (v - y)
    minutes = f"[{instance.travel[index[start]][index[end]]:g}]"
    ax.text(*place, minutes, ha="center", va="center", color=INK, backgroundcolor="white")
