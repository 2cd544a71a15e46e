"""Figure 3.1, redrawn from the account in §3.1: the thesis's own image is lost."""

from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from ttp.viz.look import INK, new_figure
from ttp.viz.wording import ENGLISH, Wording

# The centre, width and colour of the columns of inputs, processes and outputs.
_COLUMNS = ((1.25, 2.2, "#fdebc8"), (4.5, 3.1, "#cfe4f3"), (7.65, 2.0, "#cdeee3"))
_HEIGHT, _PITCH = 0.72, 1.12


def algorithm_diagram(*, label: Wording = ENGLISH) -> Figure:
    """The proposed algorithm: each process, what it takes and what it gives."""
    figure, ax = new_figure(size=(8.6, 6))
    ax.set(xlim=(0, 9.35), ylim=(4 * _PITCH + 0.5, -0.85))
    ax.set_axis_off()
    headings = label("Inputs|Processes|Outputs", "Entradas|Procesos|Salidas").split("|")
    for (x, _, _), heading in zip(_COLUMNS, headings, strict=True):
        ax.text(x, -0.6, heading, ha="center", weight="bold")
    steps = _steps(label)
    for row, texts in enumerate(steps):
        y = row * _PITCH
        boxes = [(*column, text) for column, text in zip(_COLUMNS, texts, strict=True) if text]
        for x, width, colour, text in boxes:
            corner = (x - width / 2, y - _HEIGHT / 2)
            shape = "round,pad=0,rounding_size=0.08"
            ax.add_patch(FancyBboxPatch(corner, width, _HEIGHT, shape, fc=colour, ec=INK, lw=0.8))
            ax.text(x, y, text, ha="center", va="center", size=9, linespacing=1.35)
        for left, right in pairwise(boxes):
            _arrow(ax, (left[0] + left[1] / 2, y), (right[0] - right[1] / 2, y))
    (process, _, _), (result, width, _) = _COLUMNS[1:]
    for row in range(len(steps) - 1):  # each output feeds the next process
        below, between = row * _PITCH + _HEIGHT / 2, (row + 0.43) * _PITCH
        above = (row + 1) * _PITCH - _HEIGHT / 2
        _arrow(ax, (result, below), (result, between), (process, between), (process, above))
    edge, last, again = result + width / 2, 4 * _PITCH, 2 * _PITCH
    _arrow(ax, (edge, last), (edge + 0.3, last), (edge + 0.3, again), (edge, again))
    repeat = label("Repeat at each new call", "Repetir con cada llamado")
    ax.text(edge + 0.45, 3 * _PITCH, repeat, rotation=270, ha="center", va="center", size=9)
    return figure


def _steps(label: Wording) -> list[tuple[str, str, str]]:
    return [
        (
            label("Past calls", "Llamados históricos"),
            label("Cluster the calls\n(3.1)–(3.4)", "Agrupar los llamados\n(3.1)–(3.4)"),
            label("Idle points", "Puntos de espera"),
        ),
        (
            label(
                "Pending calls, technicians,\ntravel times",
                "Llamados pendientes,\ntécnicos, tiempos de viaje",
            ),
            label(
                "Route by column generation\n(3.14)–(3.24)",
                "Rutear por generación de columnas\n(3.14)–(3.24)",
            ),
            label(
                "Static routes and\na pool of columns", "Rutas estáticas y\nconjunto de columnas"
            ),
        ),
        (
            "",
            label("Put the routes into operation", "Poner las rutas en operación"),
            label("Routes in use,\nwith their pool", "Rutas en uso,\ncon sus columnas"),
        ),
        (
            label("A new call", "Un llamado nuevo"),
            label(
                "Insert the call into a subset\nof the columns (§3.2.4)",
                "Insertar el llamado en un\nsubconjunto de columnas (§3.2.4)",
            ),
            label("New columns", "Columnas nuevas"),
        ),
        (
            "",
            label(
                "Solve the master again,\nover old and new columns",
                "Resolver otra vez el maestro,\ncon columnas antiguas y nuevas",
            ),
            label("Updated routes", "Rutas actualizadas"),
        ),
    ]


def _arrow(ax: Axes, *points: tuple[float, float]) -> None:
    ax.plot(*zip(*points[:-1], strict=True), color=INK, linewidth=1)
    head: Any = {"arrowstyle": "-|>", "mutation_scale": 10, "shrinkA": 0, "shrinkB": 0}
    ax.add_patch(FancyArrowPatch(points[-2], points[-1], color=INK, linewidth=1, **head))
