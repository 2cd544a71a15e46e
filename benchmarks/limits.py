"""How closely each method keeps a time limit, and how soon it heeds Ctrl-C."""

from collections.abc import Sequence

import numpy as np

import ttp
from benchmarks.common import ROOT, show, static_shift
from benchmarks.versions import CURRENT
from ttp.fast.size import too_many_cells
from ttp.problem.instance import MOST_CALLS, MOST_TECHNICIANS, MOST_ZONES

LIMITS = (1, 5)
# The most blocks that an instance may have, and the most whose reward still guides the search.
TIME_SPACE = ({"blocks": 200, "block": 5, "cap": 1}, {"blocks": 75, "block": 10})


def methods(limits: Sequence[float] = LIMITS) -> None:
    """Instances that no method finishes in the time given."""
    city, usual = ttp.Instance.load(ROOT / "tests" / "cases" / "city.json"), static_shift(0, 40)
    small = static_shift(0, 10, 3).replace(idle_points=())
    blocks = static_shift(0, 200, 60).replace(time_space={"cap": 1})
    cases = {
        "fast, city": (city, city, {}),
        "exact, city": (city, city, {"exact": True}),
        "exact, time-space": (blocks, blocks, {"exact": True}),
        "compact": (usual, small, {"method": "compact"}),
        "Pyomo engine": (usual, usual, {"engine": "pyomo"}),
    }
    rows = []
    with CURRENT.worker() as worker:
        for name, (timed, unlimited, options) in cases.items():
            worker.load({"timed": timed, "unlimited": unlimited})
            row: dict = {"method": name}
            for limit in limits:
                run = worker.measure("solve", case="timed", time_limit=limit, **options)
                row[f"given {limit} s"] = run.seconds
            stopped = worker.call("interrupt", case="unlimited", **options)
            rows.append(row | {"s after Ctrl-C": stopped})
    show(rows)


def largest(share: float = 1) -> ttp.Instance:
    """The most calls, technicians and zones, in a square of an hour. Any zone is an idle point."""
    rng = np.random.default_rng(0)
    zones = [f"Z{z}" for z in range(round(share * MOST_ZONES))]
    points = rng.uniform(0, 60, (len(zones), 2))
    homes = rng.choice(zones, round(share * MOST_TECHNICIANS)).tolist()
    places = rng.choice(zones, round(share * MOST_CALLS)).tolist()
    return ttp.Instance.from_dict(
        {
            "start": 0,
            "zones": [{"name": zone, "demand": 100 / len(zones)} for zone in zones],
            "travel": np.linalg.norm(points[:, None] - points, axis=2).round().tolist(),
            "technicians": [{"id": f"T{k}", "zone": zone} for k, zone in enumerate(homes)],
            "calls": [
                {"id": f"C{j}", "zone": zone, "time": 0, "service": 60, "due": 120}
                for j, zone in enumerate(places)
            ],
            "idle_points": zones,
        }
    )


def at_the_size_limits(share: float = 1, limits: Sequence[float] = LIMITS) -> None:
    """Time-space covering, beside the same shift without it."""
    plain = largest(share)
    print(plain)
    rows = []
    for rules in (None, *TIME_SPACE):
        instance = plain.replace(time_space=rules)
        row = {"time-space": str(rules), "reward searched": not too_many_cells(instance)}
        peaks = []
        with CURRENT.worker() as worker:
            worker.load({"case": instance})
            for limit in limits:
                run = worker.measure("solve", case="case", time_limit=limit)
                row[f"given {limit} s"] = run.seconds
                peaks.append(run.mb)
            row["s after Ctrl-C"] = worker.call("interrupt", case="case")
        rows.append(row | {"mb": max(peaks)})
    show(rows)


def main() -> None:
    """Both tables."""
    methods()
    at_the_size_limits()
