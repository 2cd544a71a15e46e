"""What a manager would ask of a study: response times, promises kept, zones and workload."""

import numpy as np
import pandas as pd

from ttp.study.runner import Study
from ttp.study.statistics import Interval, mean_interval, percent_change
from ttp.study.trial import HINDSIGHT


def responses(study: Study) -> pd.DataFrame:
    """One row for each call served: working minutes from the call to the arrival."""
    rows = []
    for (name, policy), plan in study.plans.items():
        made = {call.id: call.time for call in study.instances[name].calls}
        stops = (stop for route in plan.routes for stop in route.stops if stop.call)
        rows += [
            (name, policy, s.zone, s.arrive - made[str(s.call)], not s.lateness) for s in stops
        ]
    return pd.DataFrame(rows, columns=["instance", "policy", "zone", "response", "on_time"])


def scorecard(study: Study) -> pd.DataFrame:
    """One row for each policy. Work is minutes of travel and service in a shift."""
    calls, rows = responses(study).groupby("policy"), []
    for policy in study.policies:
        served, plans = calls.get_group(policy), [study.plans[n, policy] for n in study.instances]
        work = [
            [sum((s.travel or 0) + (s.finish or 0) - s.arrive for s in r.stops) for r in p.routes]
            for p in plans
        ]
        rows.append(
            {
                "policy": policy,
                "median response (min)": served["response"].median(),
                "90th percentile (min)": served["response"].quantile(0.9),
                "on time (%)": 100 * served["on_time"].mean(),
                "mean work (min)": np.mean([np.mean(shift) for shift in work]),
                "least work (min)": np.mean([min(shift) for shift in work]),
                "most work (min)": np.mean([max(shift) for shift in work]),
                "handovers per call": sum(p.reassignments or 0 for p in plans) / len(served),
            }
        )
    return pd.DataFrame(rows)


def worst_zones(study: Study, policy: str, count: int = 8, least: int = 5) -> pd.DataFrame:
    """The zones, of those with enough calls, that wait longest under a policy."""
    calls = responses(study).query("policy == @policy").groupby("zone")
    zones = calls.agg(calls=("response", "size"), response=("response", "mean"))
    zones["on time (%)"] = 100 * calls["on_time"].mean()
    zones = zones[zones["calls"] >= min(least, zones["calls"].max())]
    return zones.nlargest(count, "response").rename(columns={"response": "mean response (min)"})


def share_within(study: Study, policy: str, minutes: float) -> Interval:
    """The percentage of a shift's calls that are reached within so many working minutes."""
    calls = responses(study).query("policy == @policy")
    return mean_interval(100 * (calls["response"] <= minutes).groupby(calls["instance"]).mean())


def above_ceiling(study: Study) -> pd.DataFrame:
    """How far each policy, and the best plan found with hindsight, is above hindsight's bound."""
    bound = study.values(HINDSIGHT, "lower_bound")
    proven = np.isfinite(bound)  # a shift without a proven bound is left out, and counted
    rows = [
        (policy, *percent_change(study.values(policy)[proven], bound[proven]), proven.sum())
        for policy in study.policies
    ]
    return pd.DataFrame(rows, columns=["policy", *Interval._fields, "instances"])
