"""Where a gain comes from, who pays for it, and the names of the cases compared."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ttp.viz.look import GREY, INK, new_figure, plain, policy_colour
from ttp.viz.plots.results import interval_plot
from ttp.viz.wording import ENGLISH, Wording

_SPANISH = {
    "append to a route": "agregar al final de una ruta",
    "insert anywhere": "insertar en cualquier lugar",
    "reuse columns": "reutilizar columnas",
    "wait at idle points": "usar puntos de espera",
    "drive there after the last call": "ir a ellos tras el último llamado",
    "search again": "volver a buscar",
    "look ahead": "anticipar",
    "know the future": "conocer el futuro",
    "old call, short job": "llamado antiguo, trabajo corto",
    "old call, long job": "llamado antiguo, trabajo largo",
    "new call, short job": "llamado nuevo, trabajo corto",
    "new call, long job": "llamado nuevo, trabajo largo",
    "as assumed": "como se supone",
    "second seed": "segunda semilla",
    "third seed": "tercera semilla",
    "promises halved": "plazos a la mitad",
    "promises doubled": "plazos al doble",
    "travel halved": "viajes a la mitad",
    "travel × 2.5": "viajes × 2,5",
    "no cap on new calls": "sin tope de llamados nuevos",
    "uncertain service": "servicio incierto",
    "appointments": "citas",
    "specialists": "especialistas",
    "lunch": "almuerzo",
    "all three": "las tres",
    "gross": "bruto",
    "net": "neto",
}
_BAR = 0.62  # of a row's height


def case_name(name: str, *, label: Wording = ENGLISH) -> str:
    """A cause, a kind of call or a variant of the assumptions, in the figure's language."""
    return label(name, _SPANISH.get(name, name))


def gross_beside_net(table: pd.DataFrame, baseline: str, *, label: Wording = ENGLISH) -> Figure:
    """The rows of ``study.causes.gross_and_net``, on one axis."""
    fleet = label("Fleet × {:g}, {}", "Flota × {:g}, {}").format
    cases = zip(table["fleet"], table["cost"], strict=True)
    names = [fleet(times, case_name(cost, label=label)) for times, cost in cases]
    axis = label(f"Cost against {baseline} (%)", f"Costo frente a {baseline} (%)")
    return interval_plot(table.assign(case=names), "case", axis)


def cause_ladder(table: pd.DataFrame, shifts: int, *, label: Wording = ENGLISH) -> Figure:
    """A bar for each row of ``study.causes.ladder``, from the total before it to the total after.

    The whisker at a bar's end is the interval of that step. A detour is hatched.
    """
    figure, ax = new_figure(size=(8.6, 1.3 + 0.48 * len(table)))
    ax.axvline(0, color=INK, linewidth=0.9)
    names = []
    figures = []
    for row, step in enumerate(table.to_dict("records")):
        cause = case_name(step["cause"], label=label)
        aside = label(" (a detour)", " (un desvío)") if step["detour"] else ""
        names.append(plain(f"{cause.capitalize()}\n{step['policy']}{aside}"))
        if not row:
            figures.append(label("Step [95% interval]", "Paso [intervalo del 95%]"))
            ax.plot(0, row, "o", color=policy_colour(step["policy"]))
            continue
        figures.append(_draw_step(ax, row, step, label))

    # Each step of the main way begins where the one before it ended.
    way = table.reset_index(drop=True).query("not detour")
    ax.vlines(way["total"][:-1], way.index[:-1], way.index[1:], color=GREY, lw=0.8, zorder=0.6)
    ax.use_sticky_edges = False
    ax.set_yticks(range(len(table)), names)
    ax.set_ylim(len(table) - 0.4, -0.6)
    ax.grid(False, axis="y")
    ax.tick_params(axis="y", length=0)
    beside = ax.secondary_yaxis("right")
    beside.set_yticks(range(len(table)), figures)
    beside.tick_params(length=0, labelsize=9)
    beside.spines["right"].set_visible(False)
    ax.set_xlabel(label("Cost against ttp-greedy (%)", "Costo frente a ttp-greedy (%)"))
    title = label(
        "From greedy to hindsight, on {} shifts",
        "Del greedy a la información perfecta, en {} turnos",
    )
    ax.set_title(title.format(shifts))
    return figure


def _draw_step(ax: Any, row: int, step: dict[Any, Any], label: Wording) -> str:
    """Draw one step, and return its numbers as text."""
    before = step["total"] - step["change"]
    colour = policy_colour(step["policy"])
    look: dict[str, Any] = {"color": colour, "alpha": 0.55, "linewidth": 0}
    if step["detour"]:
        look = {"facecolor": "white", "edgecolor": colour, "hatch": "////"}
    ax.barh(row, step["change"], _BAR, left=before, **look)
    ax.plot([before + step["low"], before + step["high"]], [row, row], "|-", color=INK, lw=1.2)
    text = f"{step['change']:+z.2f}"
    if pd.notna(step["low"]):
        text += f" [{step['low']:+z.2f}, {step['high']:+z.2f}]"
    return f"{text}\n{label('in all', 'en total')} {step['total']:+z.2f}".replace("-", "−")
