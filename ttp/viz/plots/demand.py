"""The figures of the study area, the synthetic year and the idle points."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox
from scipy.spatial import KDTree

from ttp.problem.instance import Zone
from ttp.viz.atlas.outlines import zone_outlines
from ttp.viz.atlas.roads import km_per_degree
from ttp.viz.atlas.scene import Ramp, Scene
from ttp.viz.atlas.still import backdrop, draw_ramp, fill, padded, write_names
from ttp.viz.look import GREY, INK, PALETTE, new_figure, plain
from ttp.viz.wording import ENGLISH, Wording

# Light enough throughout for dark text to be read on it.
_BLUES = ListedColormap(np.linspace((0.88, 0.94, 0.99), (0.25, 0.58, 0.82), 256))
# Parts of a map's axes: left, bottom, width and height.
_INSET = (0.015, 0.745, 0.26, 0.24)
_LEGEND = (0, 0, 0.28, 0.17)
_ON_TOP = 10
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
    """Figure 4.1: the built-up part of each comuna of the study, shaded by its inhabitants."""
    figure, ax = new_figure(size=(9, 8.6))
    scene = Scene("", zones, None)
    cells = zone_outlines(zones).assign(comuna=list(comunas))
    # A hair's growth closes the slivers between one comuna's zones.
    joined = cells.dissolve("comuna").geometry.map(lambda shape: shape.buffer(3e-4))
    title = label("Inhabitants (thousands)", "Habitantes (miles)")
    _shade(ax, scene, list(joined), list(inhabitants[joined.index] / 1000), title, inches=8.8)
    write_names(ax, scene.place_names(), 8.8, avoid=[_corner(ax, _LEGEND)])
    ax.set_title(
        label(
            f"The {len(joined)} comunas of south-east Santiago",
            f"Las {len(joined)} comunas de Santiago Sur-Oriente",
        )
    )
    return figure


def zone_nodes(zones: Sequence[Zone], *, label: Wording = ENGLISH) -> Figure:
    """Figure 4.2: the numbered centre of each zone, with the most crowded part enlarged."""
    figure, (ax, key) = new_figure(1, 2, size=(10.5, 8), width_ratios=(4.4, 1))
    scene = Scene("", zones, None)
    points = scene.centres
    demand = [zone.demand for zone in zones]
    title = label("Share of the calls (%)", "Llamados (% del total)")
    colours = _shade(ax, scene, scene.shapes, demand, title, inches=8.4)
    scale = km_per_degree(points)
    crowd = max(KDTree(points * scale).query_ball_point(points * scale, 1.7), key=len)
    corners = np.array([points[crowd].min(axis=0), points[crowd].max(axis=0)])
    corners += np.array([[-0.5], [0.5]]) / scale
    inset = ax.inset_axes(_INSET, zorder=_ON_TOP)
    backdrop(inset, scene.city, corners, inches=2.4)
    fill(inset, scene.shapes, colours)
    inset.spines[:].set_color(INK)
    ax.indicate_inset_zoom(inset, edgecolor=INK)
    ax.scatter(*points[crowd].T, s=8, color=INK, zorder=4)
    disc = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": INK, "lw": 0.6}
    for z, zone in enumerate(zones):
        home = inset if z in crowd else ax
        home.text(*points[z], str(z + 1), size=7.5, ha="center", va="center", bbox=disc, zorder=9)
        height = 1 - z / len(zones)
        key.text(0.08, height, str(z + 1), size=8, ha="right", va="top")
        key.text(0.12, height, plain(zone.name), size=8, va="top")
    key.set_axis_off()
    discs = shapely.buffer(shapely.points(points), 0.45 / scale[1])
    taken = [*discs, _corner(ax, _INSET), _corner(ax, _LEGEND)]
    write_names(ax, scene.place_names() if scene.city.names else [], 8.4, avoid=taken)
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


def _corner(ax: Axes, part: tuple[float, float, float, float]) -> shapely.Polygon:
    """The ground that a part of the axes hides."""
    return shapely.box(*Bbox.from_bounds(*part).transformed(ax.transLimits.inverted()).extents)


def _shade(
    ax: Axes,
    scene: Scene,
    shapes: Sequence[shapely.Geometry],
    values: Sequence[float],
    title: str,
    inches: float,
) -> list[str]:
    """Draw the city, and shade some areas by their values. Returns their colours."""
    backdrop(ax, scene.city, padded(scene.bounds()), inches)
    ticks = MaxNLocator(4).tick_values(0, max(values) or 1)
    colours = [to_hex(_BLUES(value / ticks[-1])) for value in values]
    fill(ax, shapes, colours)
    ramp = Ramp(title, [to_hex(_BLUES(0.0)), to_hex(_BLUES(1.0))], [f"{t:g}" for t in ticks])
    draw_ramp(ax.inset_axes((0.035, 0.11, 0.22, 0.016)), ramp)
    credit = " ".join(name for name, _ in scene.city.credit)
    ax.text(1, -0.008, credit, size=7, c="#666666", ha="right", va="top", transform=ax.transAxes)
    return colours
