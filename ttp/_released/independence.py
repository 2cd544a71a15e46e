"""Two checks on §5.2, which treats every shift as if it had nothing to do with the others.

Shifts are named as ``demand.instances`` names them, such as "2002-09-02-am".
"""

from collections.abc import Iterator

import pandas as pd

from ttp.problem.instance import Instance
from ttp.problem.plan import Plan
from ttp.study.runner import Study
from ttp.study.statistics import Interval, mean_interval, percent_change


def after_the_morning(study: Study, policy: str) -> dict[str, Instance]:
    """Each afternoon, with the technicians where and when that policy's morning leaves them."""
    return {
        name: afternoon.replace(technicians=list(_left_by(plan, morning)))
        for name, morning, plan, afternoon in _days(study, policy)
    }


def still_at_work(study: Study, policy: str) -> Interval:
    """The percentage of technicians whose morning is not over when the afternoon starts."""
    shares = []
    for _, morning, plan, afternoon in _days(study, policy):
        busy = [technician["ready"] > afternoon.start for technician in _left_by(plan, morning)]
        shares.append(100 * sum(busy) / len(busy))
    return mean_interval(shares)


def change_by_unit(study: Study, policy: str, baseline: str) -> pd.DataFrame:
    """``study.change`` when shifts, days or weeks are taken as the independent observations.

    The estimate stays. If neighbouring shifts move together, the interval widens with the unit.
    """
    names = list(study.instances)
    dates = pd.to_datetime([name.rpartition("-")[0] for name in names])
    costs = pd.DataFrame({"policy": study.values(policy), "baseline": study.values(baseline)})
    units = {"shift": pd.Index(names), "day": dates, "week": dates.to_period("W")}
    rows = []
    for unit, groups in units.items():
        sums = costs.groupby(groups).sum()
        rows.append((unit, len(sums), *percent_change(sums["policy"], sums["baseline"])))
    return pd.DataFrame(rows, columns=["unit", "observations", *Interval._fields])


def _days(study: Study, policy: str) -> Iterator[tuple[str, Instance, Plan, Instance]]:
    """For each day: the afternoon's name, the morning, its plan, and the afternoon."""
    for name, plan in zip(study.instances, study.plans_of(policy), strict=True):
        later = name.removesuffix("-am") + "-pm"
        if later in study.instances:
            yield later, study.instances[name], plan, study.instances[later]


def _left_by(plan: Plan, instance: Instance) -> Iterator[dict]:
    """Each technician at the end of their last stop."""
    stops = {route.technician: route.stops for route in plan.routes}
    for technician in instance.technicians:
        state = dict(technician) | {"ready": instance.ready(technician)}
        if made := stops.get(technician.id):
            state |= {"zone": made[-1].zone, "ready": made[-1].finish}
        yield state
