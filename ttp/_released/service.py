"""What a manager would ask of a study: promises kept, zones and workload."""

import numpy as np
import pandas as pd

from ttp.problem.plan import Route
from ttp.study.by_zone import clustered_mean
from ttp.study.runner import Study
from ttp.study.service import responses
from ttp.study.statistics import Interval, mean_interval, percent_change
from ttp.study.trial import HINDSIGHT


def scorecard(study: Study, within: float = 240, level: float = 90) -> pd.DataFrame:
    """One row for each policy. Work is a technician's minutes of travel and service in a shift.

    The service level is read both ways: the share of calls reached ``within`` so many minutes, and
    the minutes that it takes to reach ``level`` percent of them.
    """
    calls = responses(study)
    rows = []
    for policy in study.policies:
        served = calls[calls["policy"] == policy]
        response = served["response"]
        plans = study.plans_of(policy)
        work = [[_work(route) for route in plan.routes] for plan in plans]
        handovers = sum(plan.reassignments or 0 for plan in plans)
        rows.append(
            {
                "policy": policy,
                "median response (min)": response.median(),
                f"{level:g}th percentile (min)": response.quantile(level / 100),
                f"within {within:g} min (%)": 100 * (response <= within).mean(),
                "on time (%)": 100 * served["on_time"].mean(),
                "mean work (min)": np.mean([np.mean(shift) for shift in work]),
                "least work (min)": np.mean([min(shift) for shift in work]),
                "most work (min)": np.mean([max(shift) for shift in work]),
                "handovers per call": handovers / max(len(served), 1),
            }
        )
    return pd.DataFrame(rows)


def who_pays(study: Study, baseline: str) -> pd.DataFrame:
    """Each policy's change in response time, in minutes a call, for four kinds of call.

    A call is old if it was there at the start, and long if its service is above the median.
    """
    facts = pd.DataFrame(
        [
            (name, call.id, "new" if call.time > shift.start else "old", call.service)
            for name, shift in study.instances.items()
            for call in shift.calls
        ],
        columns=["instance", "call", "age", "service"],
    )
    long = facts["service"] > facts["service"].median()
    facts["kind"] = facts["age"] + np.where(long, " call, long job", " call, short job")
    calls = responses(study).merge(facts)
    minutes = calls.pivot(index=["kind", "instance", "call"], columns="policy", values="response")
    minutes = minutes.reindex(columns=study.policies)  # a policy may have deferred every call
    rows = []
    for kind, group in minutes.groupby("kind"):
        for policy in study.policies:
            if policy != baseline:
                extra = (group[policy] - group[baseline]).dropna()
                change = clustered_mean(extra, extra.index.get_level_values("instance"))
                rows.append((kind, policy, len(extra), *change))
    return pd.DataFrame(rows, columns=["kind", "policy", "calls", *Interval._fields])


def worst_zones(study: Study, policy: str, count: int = 8, least: int = 5) -> pd.DataFrame:
    """The zones, of those with ``least`` calls or more, that wait longest under a policy."""
    calls = responses(study).query("policy == @policy").groupby("zone")
    zones = calls.agg(calls=("response", "size"), response=("response", "mean"))
    zones["on time (%)"] = 100 * calls["on_time"].mean()
    zones = zones[zones["calls"] >= min(least, zones["calls"].max())]
    return zones.nlargest(count, "response").rename(columns={"response": "mean response (min)"})


def share_within(study: Study, policy: str, minutes: float) -> Interval:
    """The percentage of a shift's calls that are reached within so many working minutes."""
    calls = responses(study).query("policy == @policy")
    reached = calls["response"] <= minutes
    return mean_interval(100 * reached.groupby(calls["instance"]).mean())


def above_ceiling(study: Study) -> pd.DataFrame:
    """How far each policy, and the best plan found with hindsight, is above hindsight's bound."""
    bound = study.values(HINDSIGHT, "lower_bound")
    proven = np.isfinite(bound)  # a shift without a proven bound is left out, and counted
    rows = [
        (policy, *percent_change(study.values(policy)[proven], bound[proven]), proven.sum())
        for policy in study.policies
    ]
    return pd.DataFrame(rows, columns=["policy", *Interval._fields, "instances"])


def _work(route: Route) -> float:
    return sum((stop.travel or 0) + (stop.finish or 0) - stop.arrive for stop in route.stops)
