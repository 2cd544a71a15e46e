"""What a manager asks of a study whose one instance lasts several days.

A backlog ties each day to the last. Batches of consecutive days depend on one another much less,
so the intervals take a batch, and not a day, as one observation.
"""

import math

import numpy as np
import pandas as pd

from ttp.problem.instance import Instance
from ttp.problem.plan import Plan
from ttp.study.runner import Study
from ttp.study.statistics import NOISE, Interval, percent_change, percent_of

BATCH_DAYS = 5  # at least
_MOST_BATCHES = 12
_GROWTH = 1.5  # from the first third of the days to the last


def call_outcomes(instance: Instance, plan: Plan) -> pd.DataFrame:
    """A row for each call: when it ``opens``, its priority, and its visit, or NaN if deferred."""
    stops = {stop.call: stop for route in plan.routes for stop in route.stops}
    rows = []
    for call in instance.calls:
        row = {"opens": instance.opens(call), "priority": call.priority}
        rows.append(row | (vars(stops[call.id]) if call.id in stops else {}))
    columns = ["opens", "priority", "arrive", "lateness", "waiting", "travel"]
    outcomes = pd.DataFrame(rows, columns=columns, dtype=float)
    return outcomes.assign(deferred=outcomes["arrive"].isna())


def daily_outcomes(study: Study) -> pd.DataFrame:
    """A row for each policy and day, counted from 0. The costs add up to the plan's.

    A call counts on the day from which it waits, and a trip to an idle point on the day that it
    starts. ``backlog`` is the calls that are still waiting at closing.
    """
    ((name, instance),) = study.instances.items()
    days = [_days(instance, study.plans[name, policy]) for policy in study.policies]
    return pd.concat(days, keys=study.policies, names=["policy", "day"]).reset_index()


def _days(instance: Instance, plan: Plan) -> pd.DataFrame:
    def day_of(times: pd.Series) -> pd.Series:
        return (times - instance.start) // instance.day

    weights = instance.weights
    calls = call_outcomes(instance, plan)
    opened = day_of(calls["opens"]).astype(int)
    served = day_of(calls["arrive"])
    delay = (calls["lateness"] + weights.waiting * calls["waiting"]).fillna(weights.deferral)
    calls = calls.assign(calls=1, same_day=served == opened, cost=calls["priority"] * delay)
    sums = ["calls", "cost", "lateness", "waiting", "travel", "deferred", "same_day"]
    days = calls[sums].groupby(opened).sum().reindex(range(opened.max() + 1), fill_value=0)
    moves = [(s.depart, s.travel) for route in plan.routes for s in route.stops if s.idle]
    idle = pd.DataFrame(moves, columns=["depart", "travel"], dtype=float)
    moved = day_of(idle["depart"]).clip(upper=opened.max()).astype(int)
    days["travel"] += idle["travel"].groupby(moved).sum().reindex(days.index, fill_value=0)
    days["cost"] += weights.travel * days["travel"]
    days["backlog"] = [((opened <= day) & (served > day)).sum() for day in days.index]
    return days


def batch_of(day: np.ndarray, days: int) -> np.ndarray:
    """Each day's batch, when so many ``days`` are cut into batches of nearly equal length."""
    count = np.clip(days // BATCH_DAYS, 1, _MOST_BATCHES)
    return np.minimum(day, days - 1) * count // days


def in_batches(days: pd.DataFrame, length: int | None = None) -> pd.DataFrame:
    """One policy's days, summed over the batches that have calls.

    Days past a ``length`` join the last batch, so that runs which end apart can be paired.
    """
    batch = batch_of(np.arange(len(days)), length or len(days))
    sums = days.groupby(batch).sum(numeric_only=True)
    return sums[sums["calls"] > 0]


def batch_sums(study: Study, length: int | None = None) -> dict[str, pd.DataFrame]:
    """``in_batches`` for each policy."""
    by_policy = daily_outcomes(study).groupby("policy", sort=False)
    return {str(policy): in_batches(days, length) for policy, days in by_policy}


def batch_change(study: Study, policy: str, baseline: str, measure: str = "cost") -> Interval:
    """By what percentage a policy's total is above another's, paired by batch."""
    pair = {key: plan for key, plan in study.plans.items() if key[1] in (policy, baseline)}
    sums = batch_sums(Study(study.instances, pair))
    return percent_change(sums[policy][measure], sums[baseline][measure])


def batch_costs(study: Study, baseline: str) -> pd.DataFrame:
    """Each policy's cost and travel for a call, and its change in cost from a baseline."""
    sums = batch_sums(study)
    rows = []
    for policy, own in sums.items():
        per_call = own[["cost", "travel"]].sum() / own["calls"].sum()
        change = percent_change(own["cost"], sums[baseline]["cost"])
        rows.append({"policy": policy} | dict(per_call.add_suffix(" a call")) | change._asdict())
    return pd.DataFrame(rows)


def each_instance(study: Study) -> dict[str, Study]:
    """A study of several instances, as one study for each."""
    return {
        name: Study({name: instance}, {(name, p): study.plans[name, p] for p in study.policies})
        for name, instance in study.instances.items()
    }


def variant_costs(study: Study) -> pd.DataFrame:
    """For one policy on several variants of the same days: each one's change from the first."""
    variants = each_instance(study)
    (policy,) = study.policies
    first = next(iter(variants.values()))
    length = len(daily_outcomes(first))
    base = batch_sums(first)[policy]
    rows = []
    for name, variant in variants.items():
        sums = batch_sums(variant, length)[policy].reindex(base.index, fill_value=0)
        levels = service_levels(variant).iloc[0][["same day (%)", "mean wait", "longest wait"]]
        change = percent_change(sums["cost"], base["cost"])
        rows.append({"variant": name} | dict(levels) | change._asdict())
    return pd.DataFrame(rows)


def waits_by_length(study: Study) -> pd.DataFrame:
    """The mean and the longest wait under each policy, for each length of repair."""
    ((name, instance),) = study.instances.items()
    service = pd.Series([call.service for call in instance.calls], name="repair (min)")
    tables = {}
    for policy in study.policies:
        calls = call_outcomes(instance, study.plans[name, policy])
        waits = (calls["arrive"] - calls["opens"]).groupby(service)
        tables[policy] = waits.agg(mean="mean", longest="max")
    return pd.concat(tables, axis=1)


def _per_call(part: pd.Series, calls: pd.Series, most: float = math.inf) -> np.ndarray:
    """A mean over calls, and its interval. If no batch differs, the width is unknown, not 0."""
    mean, low, high = np.divide(percent_of(part, calls), 100)
    if high - low < NOISE:
        low = high = math.nan
    return np.clip([mean, low, high], 0, most)


def service_levels(study: Study) -> pd.DataFrame:
    """A row for each policy: the share served on their own day, and the waits in minutes."""
    ((name, instance),) = study.instances.items()
    rows = []
    for policy, days in daily_outcomes(study).groupby("policy", sort=False):
        calls = call_outcomes(instance, study.plans[name, str(policy)])
        waits = calls["arrive"] - calls["opens"]
        sums = in_batches(days)
        share = 100 * _per_call(sums["same_day"], sums["calls"], most=1)
        wait = _per_call(sums["lateness"] + sums["waiting"], sums["calls"] - sums["deferred"])
        row = {"policy": policy}
        row |= zip(("same day (%)", "low (%)", "high (%)"), share, strict=True)
        row |= zip(("mean wait", "low wait", "high wait"), wait, strict=True)
        row |= {"95% wait": waits.quantile(0.95), "longest wait": waits.max()}
        rows.append(row | {"deferred": calls["deferred"].sum()})
    return pd.DataFrame(rows)


def falling_behind(study: Study) -> list[str]:
    """The policies whose backlog has grown, and ends above half a day's calls."""
    behind = []
    for policy, days in daily_outcomes(study).groupby("policy", sort=False):
        third = max(1, len(days) // 3)
        early = days["backlog"].iloc[:third].mean()
        late = days["backlog"].iloc[-third:].mean()
        if late > max(_GROWTH * early, days["calls"].mean() / 2):
            behind.append(str(policy))
    return behind
