"""Comparisons repeated as the assumptions change. ``run`` is a notebook's ``nb.run``."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ttp._released.actual_service import actual_service
from ttp.demand import shifts
from ttp.demand.assumptions import Assumptions
from ttp.problem.instance import Instance
from ttp.study.runner import Policies, Study, sample


def ordinary(instances: Mapping[str, Instance]) -> dict[str, Instance]:
    """The middle half by number of calls. One heavy shift would swamp a small sample."""
    sizes = [len(instance.calls) for instance in instances.values()]
    low, high = np.quantile(sizes, [0.25, 0.75], method="lower")
    return {name: i for name, i in instances.items() if low <= len(i.calls) <= high}


def ordinary_sample(assumed: Assumptions, size: int | None) -> dict[str, Instance]:
    """So many ``ordinary`` shifts. None takes every shift, ordinary or not."""
    every = shifts.instances(assumed)
    return every if size is None else sample(ordinary(every), size, assumed.seed)


def drawn_from(assumed: Assumptions, size: int | None) -> str:
    """For a caption: which shifts ``ordinary_sample`` takes."""
    count = len(ordinary_sample(assumed, size))
    if size is None:
        return f"all {count} shifts"
    return f"{count} shifts from the middle half by number of calls"


def across_fleets(
    run: Callable[..., Study],
    assumed: Assumptions,
    policies: Policies,
    size: int | None,
    fleets: Sequence[float],
    speeds: Sequence[float],
) -> pd.DataFrame:
    """Each policy against the first, for each multiple of the fleet and of the speed of travel."""
    cells = []
    for fleet, speed in product(dict.fromkeys(fleets), dict.fromkeys(speeds)):
        scaled = assumed.replace(
            fleet_factor=assumed.fleet_factor * fleet, travel_scale=assumed.travel_scale / speed
        )
        study = run(ordinary_sample(scaled, size), policies)
        cells.append(study.against(study.policies[0]).assign(fleet=fleet, speed=speed))
    return pd.concat(cells, ignore_index=True)


def across_variants(
    run: Callable[..., Study], assumed: Assumptions, policies: Policies, size: int | None
) -> pd.DataFrame:
    """Each policy against the first, as each assumption that we had to invent is changed."""
    studies = {}
    for name, changes in _variants(assumed).items():
        studies[name] = run(ordinary_sample(assumed.replace(**changes), size), policies)
    usual = studies["as assumed"].instances
    # With unknown service times, no policy could promise to keep a deadline.
    if not any(shift.may_defer for shift in usual.values()):
        real = {name: actual_service(assumed, name) for name in usual}
        studies["uncertain service"] = run(usual, policies, service=real)
    tables = [
        study.against(study.policies[0]).assign(variant=name) for name, study in studies.items()
    ]
    return pd.concat(tables, ignore_index=True)


def _variants(assumed: Assumptions) -> dict[str, dict[str, Any]]:
    """Each variant's name, with its changes to the assumptions."""
    promises = assumed.promised_hours
    changes: dict[str, dict[str, Any]] = {
        "as assumed": {},
        "second seed": {"seed": assumed.seed + 1},
        "third seed": {"seed": assumed.seed + 2},
        "promises halved": {"promised_hours": tuple(hours / 2 for hours in promises)},
        "promises doubled": {"promised_hours": tuple(hours * 2 for hours in promises)},
        "travel halved": {"travel_scale": assumed.travel_scale / 2},
        # On the thesis preset, this undoes the fitted scale.
        "travel × 2.5": {"travel_scale": assumed.travel_scale * 2.5},
    }
    if assumed.dynamic_limit is not None:
        changes["no cap on new calls"] = {"dynamic_limit": None}
    return changes
