"""Where technicians wait, chosen from past calls (§3.2.1). It serves for any city."""

from collections.abc import Sequence
from numbers import Integral
from typing import get_args

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ttp.demand.assumptions import IdleMethod
from ttp.demand.kmeans import lloyd
from ttp.demand.medians import p_median
from ttp.demand.projection import project
from ttp.models.clustering import recency
from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import Zone

METHODS: tuple[str, ...] = get_args(IdleMethod)


def choose_idle_points(
    calls: pd.DataFrame,
    zones: Sequence[Zone],
    count: int,
    method: str = "mip",
    *,
    now: float,
    floor: float = 0.1,
    seed: int = 0,
) -> tuple[str, ...]:
    """The names of ``count`` zones, chosen from the ``calls`` (zone, time) made before ``now``.

    "random" may pick any zone; the other methods pick zones that have had a call. Once every
    candidate has a point, the choice starts again, so a name may come more than once.
    """
    if method not in METHODS:
        raise InputError(unknown("idle method", method, METHODS))
    if not isinstance(count, Integral) or count < 1:
        raise InputError(f"the number of idle points should be 1 or more, got {count!r}")
    names = [zone.name for zone in zones]
    if method != "random":
        past = zone_history(calls, zones, now=now, floor=floor)
        names = list(past.index)
    rounds, k = divmod(int(count), len(names))
    if k == 0:
        chosen: Sequence[int] = ()
    elif method == "random":
        chosen = np.random.default_rng(seed).permutation(len(names))[:k].tolist()
    elif method == "kmeans":
        points = past[["east", "north"]].to_numpy()
        chosen = snap(lloyd(points, past["calls"].to_numpy(), k, seed=seed), points)
    else:
        zeta = past["zeta"].to_numpy() if method == "recency" else 1
        chosen = p_median(zeta * distances(past), k, weights=past["calls"]).centres
    return tuple(names[i] for i in sorted([*range(len(names))] * rounds + [*chosen]))


def zone_history(
    calls: pd.DataFrame, zones: Sequence[Zone], *, now: float, floor: float = 0.1
) -> pd.DataFrame:
    """A row for each zone with a call before ``now``: east and north (km), calls, and ζ."""
    past = calls[calls["time"] < now]
    if past.empty:
        raise InputError("idle points are chosen from earlier calls, and there are none")
    times = past.groupby("zone")["time"].agg(["size", "max"])
    known = [zone.name for zone in zones]
    if strays := sorted(set(times.index) - set(known)):
        raise InputError(f"calls: {unknown('zone', strays[0], known)}")
    used = [zone for zone in zones if zone.name in times.index]
    for zone in used:
        if zone.lat is None or zone.lon is None:
            raise InputError(f"zone {zone.name!r}: needs lat and lon to place idle points")
    east, north = project(*np.array([(zone.lat, zone.lon) for zone in used]).T).T
    times = times.loc[[zone.name for zone in used]]
    zeta = recency(times["max"].to_numpy(), past["time"].min(), now, floor)
    return pd.DataFrame({"east": east, "north": north, "calls": times["size"], "zeta": zeta})


def distances(past: pd.DataFrame) -> np.ndarray:
    """M_ij: kilometres in a straight line between the rows of a ``zone_history``."""
    return cdist(past[["east", "north"]], past[["east", "north"]])


def mean_distance(past: pd.DataFrame, centres: Sequence[int], power: int = 1) -> float:
    """Kilometres from a call to its nearest centre: the mean, or with ``power=2`` the RMS."""
    nearest = distances(past)[:, list(centres)].min(axis=1)
    return float(np.average(nearest**power, weights=past["calls"]) ** (1 / power))


def snap(means: np.ndarray, points: np.ndarray) -> list[int]:
    """A point of its own for each mean, moving the means as little as possible in all."""
    return sorted(linear_sum_assignment(cdist(means, points))[1].tolist())
