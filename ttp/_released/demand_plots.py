"""The figures of the synthetic year and of the idle points."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ttp.viz.look import GREY, INK, PALETTE, new_figure, plain
from ttp.viz.plots.demand import method_name
from ttp.viz.wording import ENGLISH, Wording

_SPANISH = {
    "January": "ene", "April": "abr", "August": "ago", "December": "dic", "Monday": "lun",
    "Tuesday": "mar", "Wednesday": "mié", "Thursday": "jue", "Friday": "vie",
}  # fmt: skip


def year_against_tables(counts: Mapping[str, pd.DataFrame], *, label: Wording = ENGLISH) -> Figure:
    """The synthetic year's counts as bars, and the thesis's as marks on them."""
    figure, axes = new_figure(3, 2, size=(10.5, 9))
    titles = {
        "month": label("By month (Table 4.3)", "Por mes (Tabla 4.3)"),
        "hour": label("By hour (Table A.2, cut at 14:00)", "Por hora (Tabla A.2, hasta las 14:00)"),
        "weekday": label("By weekday (Table 4.4)", "Por día de la semana (Tabla 4.4)"),
        "sigma": label("Spread between days (Table 4.4)", "Dispersión entre días (Tabla 4.4)"),
        "zone": label("By zone (Table 4.2)", "Por zona (Tabla 4.2)"),
        "family": label("By machine family (Table 4.5)", "Por familia de máquina (Tabla 4.5)"),
    }
    ours, theirs = label("Synthetic year", "Año sintético"), label("The thesis's", "De la tesis")
    for ax, (name, title) in zip(axes.flat, titles.items(), strict=True):
        frame = counts[name]
        x = np.arange(1, len(frame) + 1)
        ax.bar(x, frame["synthetic"], color=PALETTE[5], label=ours)
        ax.plot(x, frame["thesis"], "D", ms=2.5 if name == "zone" else 4, color=INK, label=theirs)
        ax.set(title=title, ylabel=label("Calls in the year", "Llamados en el año"))
        ax.grid(axis="x", visible=False)
        if name == "zone":
            ax.set(xlabel=label("Zone number", "Número de zona"), xlim=(0, len(x) + 1))
        elif name == "family":
            ax.set_xticks(x, frame.index, rotation=55, ha="right", rotation_mode="anchor", size=7.5)
        elif name == "hour":
            ax.set_xticks(x, [hour[:2] for hour in frame.index])
            ax.set_xlabel(label("Hour of the day", "Hora del día"))
        else:
            ax.set_xticks(x, [label(n[:3], _SPANISH.get(n, n[:3].lower())) for n in frame.index])
    axes[1, 1].set_ylabel(label("σ (calls a day)", "σ (llamados por día)"))
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def distance_against_k(
    mean: pd.DataFrame, rms: pd.DataFrame, *, label: Wording = ENGLISH
) -> Figure:
    """Two measures of a call's distance to its centre. Rows are k, and columns are methods."""
    figure, axes = new_figure(1, 2, size=(9.5, 4), sharey=True)
    titles = (
        label("Mean: what the MIP minimises", "Media: lo que minimiza el MIP"),
        label("Root mean square: what Lloyd aims at", "Media cuadrática: lo que busca Lloyd"),
    )
    for ax, frame, title in zip(axes, (mean, rms), titles, strict=True):
        for method, colour, line in zip(frame, PALETTE, ("o-", "s--", "^:"), strict=False):
            ax.plot(frame[method], line, color=colour, ms=4, label=method_name(method, label=label))
        ax.set(title=title, xlabel=label("Centres, k", "Centros, k"))
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes[0].set_ylabel(label("To the nearest centre (km)", "Al centro más cercano (km)"))
    axes[0].set_ylim(bottom=0)
    axes[0].legend()
    return figure


def assignments(
    points: np.ndarray, panels: Mapping[str, np.ndarray], *, label: Wording = ENGLISH
) -> Figure:
    """Calls, oldest first, each joined to its centre. A panel gives each call's centre."""
    size = (3.4 * len(panels), 5)
    figure, axes = new_figure(1, len(panels), size=size, sharex=True, sharey=True, squeeze=False)
    figure.set_layout_engine("compressed")  # the panels have a fixed aspect
    for ax, (title, centre) in zip(axes.flat, panels.items(), strict=True):
        ax.plot(*np.stack([points, points[centre]]).transpose(2, 0, 1), color=GREY, lw=0.7)
        ax.plot(*points.T, "o", ms=3.5, color=PALETTE[0], label=label("Call", "Llamado"))
        used = points[np.unique(centre)].T
        ax.plot(*used, "o", ms=10, mfc="none", mec=INK, label=label("Centre", "Centro"))
        oldest = label("Oldest call", "Llamado más antiguo")
        ax.plot(*points[0], "*", ms=10, color=PALETTE[3], label=oldest)
        ax.set(title=plain(title), aspect="equal", xlabel=label("East (km)", "Este (km)"))
    axes[0, 0].set_ylabel(label("North (km)", "Norte (km)"))
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure
