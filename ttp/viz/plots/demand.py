"""The figures of the study area, the synthetic year and the idle points."""

from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from scipy.spatial import KDTree

from ttp.problem.instance import Zone
from ttp.viz.atlas.outlines import centres, km_per_degree, zone_outlines
from ttp.viz.look import GREY, INK, PALETTE, new_figure, plain
from ttp.viz.wording import ENGLISH, Wording

# Light enough throughout for dark text to be read on it.
_BLUES = ListedColormap(np.linspace((0.96, 0.98, 1.0), (0.25, 0.58, 0.82), 256))
_HALO = [withStroke(linewidth=2.2, foreground="white")]
_SPANISH = {
    "January": "ene", "April": "abr", "August": "ago", "December": "dic", "Monday": "lun",
    "Tuesday": "mar", "Wednesday": "mié", "Thursday": "jue", "Friday": "vie",
}  # fmt: skip


def method_name(method: str, *, label: Wording = ENGLISH) -> str:
    """A way of choosing idle points, in words."""
    return {
        "mip": label("MIP (3.1)–(3.4)", "MIP (3.1)–(3.4)"),
        "recency": label("MIP with recency", "MIP con latencia"),
        "kmeans": label("Lloyd's K-means", "K-medias de Lloyd"),
        "random": label("At random", "Al azar"),
    }[method]


def study_area(
    zones: Sequence[Zone],
    comunas: Sequence[str],
    inhabitants: pd.Series,
    *,
    label: Wording = ENGLISH,
) -> Figure:
    """Figure 4.1: the comunas, each made of its zones' cells and shaded by its inhabitants."""
    figure, ax = new_figure(size=(9, 8.8))
    cells, _ = _in_km(zones)
    joined = cells.assign(comuna=list(comunas)).dissolve("comuna", grid_size=1e-4)
    title = label("Inhabitants (thousands)", "Habitantes (miles)")
    _shade(ax, joined, inhabitants[joined.index] / 1000, title, label)
    for name, shape in joined.geometry.items():
        middle = shape.centroid if shape.contains(shape.centroid) else shape.representative_point()
        words = plain(name).replace(" ", "\n")
        ax.text(middle.x, middle.y, words, size=8, ha="center", va="center", path_effects=_HALO)
    ax.set_title(
        label(
            f"The {len(joined)} comunas of south-east Santiago (approximate outlines)",
            f"Las {len(joined)} comunas de Santiago Sur-Oriente (contornos aproximados)",
        )
    )
    return figure


def zone_nodes(zones: Sequence[Zone], *, label: Wording = ENGLISH) -> Figure:
    """Figure 4.2: the numbered centre of each zone, with the most crowded part enlarged."""
    figure, (ax, key) = new_figure(1, 2, size=(10, 8.6), width_ratios=(3.8, 1))
    cells, points = _in_km(zones)
    demand = [zone.demand for zone in zones]
    _shade(ax, cells, demand, label("Share of the calls (%)", "Llamados (% del total)"), label)
    tree = KDTree(points)
    crowd = max(tree.query_ball_point(points, 1.7), key=len)
    low, high = points[crowd].min(axis=0) - 0.5, points[crowd].max(axis=0) + 0.5
    inset = ax.inset_axes((0.03, 0.72, 0.3, 0.26), xticks=[], yticks=[])
    cells.plot(np.array(demand), ax=inset, cmap=_BLUES, vmin=0, edgecolor=GREY, linewidth=0.6)
    inset.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="", ylabel="")
    inset.spines[:].set_visible(True)
    ax.indicate_inset_zoom(inset, edgecolor=INK)
    ax.scatter(*points[crowd].T, s=8, color=INK)
    disc = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": INK, "lw": 0.6}
    for z, zone in enumerate(zones):
        home = inset if z in crowd else ax
        home.text(*points[z], str(z + 1), size=7.5, ha="center", va="center", bbox=disc)
        height = 1 - z / len(zones)
        key.text(0.08, height, str(z + 1), size=8, ha="right", va="top")
        key.text(0.12, height, plain(zone.name), size=8, va="top")
    key.set_axis_off()
    ax.set_title(
        label(
            f"The nodes of the {len(zones)} zones (estimated centres, approximate outlines)",
            f"Los nodos de las {len(zones)} zonas (centros estimados, contornos aproximados)",
        )
    )
    return figure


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


def _in_km(zones: Sequence[Zone]) -> tuple[gpd.GeoDataFrame, np.ndarray]:
    """The zones' cells and centres, in kilometres east and north of their middle."""
    degrees = centres(zones)
    middle, scale = degrees.mean(axis=0), km_per_degree(degrees)
    shapes = zone_outlines(zones).geometry.set_crs(None, allow_override=True)
    shapes = shapes.translate(*-middle).scale(*scale, origin=(0, 0))
    return gpd.GeoDataFrame(geometry=shapes), (degrees - middle) * scale


def _shade(
    ax: Axes, areas: gpd.GeoDataFrame, values: Sequence[float], title: str, label: Wording
) -> None:
    areas.plot(
        np.array(values),
        ax=ax,
        cmap=_BLUES,
        vmin=0,
        edgecolor=GREY,
        linewidth=0.6,
        legend=True,
        legend_kwds={"label": title, "orientation": "horizontal"},
        cax=ax.inset_axes((0.04, 0.075, 0.25, 0.018)),
    )
    ax.set(xlabel=label("East (km)", "Este (km)"), ylabel=label("North (km)", "Norte (km)"))
    ax.grid(visible=False)
