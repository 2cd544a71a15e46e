"""How near the calls are to centres that were chosen in different ways (§3.2.1)."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from ttp.demand import santiago
from ttp.demand.idle_points import centres_by, choose_idle_points, distances
from ttp.study.by_zone import clustered_mean

RANDOM_DRAWS = 20  # of a method that depends on its seed, so that no verdict rests on one


def distances_by_k(
    past: pd.DataFrame, ks: Iterable[int], seed: int = 0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mean and the RMS kilometres from a past call to its centre, by k and by method.

    ``past`` is a ``zone_history``. A k that leaves no zone without a centre is skipped.
    """
    rng = np.random.default_rng(seed)
    rows = []
    for k in ks:
        if k >= len(past):
            continue
        tries = [(method, centres_by(method, past, k, seed=seed)) for method in ("mip", "kmeans")]
        tries += [("random", rng.permutation(len(past))[:k].tolist()) for _ in range(RANDOM_DRAWS)]
        for method, centres in tries:
            mean = mean_distance(past, centres)
            rms = mean_distance(past, centres, power=2)
            rows.append((k, method, mean, rms))
    found = pd.DataFrame(rows, columns=["k", "method", "mean", "rms"])
    table = found.pivot_table(index="k", columns="method", sort=False)
    return pd.DataFrame(table["mean"]), pd.DataFrame(table["rms"])


def score_points(
    points: Mapping[str, Sequence[str]], calls: pd.DataFrame, radius: float
) -> pd.DataFrame:
    """A row for each set of Santiago's zones: how near it is to some calls of the synthetic year.

    ``change`` is the mean trip less that from ``points["mip"]``. Its 95% interval lets the calls
    of one day move together.
    """
    days = calls["made"].dt.normalize()
    baseline = _trips(points["mip"], calls)
    rows = {}
    for method, chosen in points.items():
        trips = _trips(chosen, calls)
        rows[method] = {
            "mean road minutes": trips.mean(),
            "covered (%)": 100 * (trips <= radius).mean(),
            "points shared with mip": len(set(chosen) & set(points["mip"])),
            **clustered_mean(trips - baseline, days)._asdict(),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")


def trips_by_seed(
    history: pd.DataFrame, calls: pd.DataFrame, count: int, methods: Sequence[str]
) -> pd.DataFrame:
    """Mean road minutes to ``calls`` from points chosen from ``history``, by seed and method."""
    now = calls["time"].min()

    def mean_trip(method: str, seed: int) -> float:
        chosen = choose_idle_points(history, santiago.zones(), count, method, now=now, seed=seed)
        return float(_trips(chosen, calls).mean())

    return pd.DataFrame({m: [mean_trip(m, seed) for seed in range(RANDOM_DRAWS)] for m in methods})


def mean_distance(past: pd.DataFrame, centres: Sequence[int], power: int = 1) -> float:
    """Kilometres from a call to its nearest centre: the mean, or with ``power=2`` the RMS.

    With D_i the distance for zone i and n_i its calls, it is (Σ n_i·D_i^power / Σ n_i)^(1/power).
    """
    nearest = distances(past)[:, list(centres)].min(axis=1)
    mean = np.average(nearest**power, weights=past["calls"])
    return float(mean ** (1 / power))


def _trips(points: Sequence[str], calls: pd.DataFrame) -> np.ndarray:
    """Road minutes to each call from the nearest of the points."""
    names = [zone.name for zone in santiago.zones()]
    road = pd.DataFrame(santiago.travel_minutes(), index=names, columns=names)
    to_zone = road.loc[list(points)].min()
    return calls["zone"].map(to_zone).to_numpy()
