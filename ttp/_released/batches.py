"""Release 2f1baf5's tables over batches of days."""

import pandas as pd

from ttp.study.carry_over import call_outcomes, daily_outcomes, in_batches, service_levels
from ttp.study.runner import Study
from ttp.study.statistics import Interval, percent_change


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
