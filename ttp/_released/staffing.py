"""How many technicians a service level needs, over days on end. ``run`` is ``nb.run``."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from ttp._released.batches import batch_sums, each_instance
from ttp.demand.assumptions import Assumptions
from ttp.demand.days import days_on_end, with_faster_repairs
from ttp.problem.instance import Instance
from ttp.study.carry_over import service_levels
from ttp.study.runner import Policies, Study, labelled
from ttp.study.statistics import Interval, jackknife

FIRST_LOAD = 0.7  # the search starts at the fleet whose day is this full of repairs
STEP_SHARE = 0.1  # and moves by this share of that fleet,
MOST_STEPS = 5  # at most so many times

Fleets = Mapping[str, Mapping[int, Study]]  # each policy's study at each fleet that was tried


def repair_load(instance: Instance) -> float:
    """How many technicians the repairs alone would keep busy: service minutes per minute."""
    day = instance.day or math.inf
    days = (max(call.time for call in instance.calls) - instance.start) // day + 1
    return sum(call.service for call in instance.calls) / (days * day)


def try_fleets(
    run: Callable[..., Study],
    assumed: Assumptions,
    policies: Policies,
    target: float,
    share: float = 1.0,
) -> Fleets:
    """Step each policy's fleet up or down, until two fleets lie on both sides of the target.

    ``target`` is the percentage of calls to serve on their own day.
    """
    first = max(1, round(repair_load(days_on_end(assumed, share)) / FIRST_LOAD))
    step = max(1, round(STEP_SHARE * first))
    named = labelled(policies)
    tried: dict[str, dict[int, Study]] = {policy: {} for policy in named}
    wanted = dict.fromkeys(named, first)
    for _ in range(1 + MOST_STEPS):
        for fleet in sorted(set(wanted.values())):
            instance = days_on_end(assumed.replace(fleet=fleet, fleet_factor=1), share)
            study = run({"days": instance}, {p: named[p] for p in wanted if wanted[p] == fleet})
            for (name, policy), plan in study.plans.items():
                tried[policy][fleet] = Study(study.instances, {(name, policy): plan})
        for policy, fleet in list(wanted.items()):
            enough = _same_day(tried[policy][fleet]) >= target
            wanted[policy] = fleet - step if enough else fleet + step
            if wanted[policy] < 1 or wanted[policy] in tried[policy]:
                del wanted[policy]
    return tried


def fleet_levels(tried: Fleets) -> pd.DataFrame:
    """``service_levels`` for each policy and fleet."""
    tables = [
        service_levels(studies[fleet]).assign(technicians=fleet)
        for studies in tried.values()
        for fleet in sorted(studies)
    ]
    return pd.concat(tables).set_index(["policy", "technicians"])


def fleet_needed(tried: Fleets, target: float, baseline: str) -> pd.DataFrame:
    """Each policy's fleet for the target, and its change from a baseline's, with 95% intervals.

    Between the fleets m and n that serve s_m < target ≤ s_n, it is read off the straight line:
    m + (n − m)·(target − s_m)/(s_n − s_m). It is NaN if no two fleets lay on both sides.
    """
    needs = {policy: _crossings(studies, target) for policy, studies in tried.items()}
    rows = []
    for policy, need in needs.items():
        row = dict(zip(("technicians", "at least", "at most"), _estimate(need), strict=True))
        rows.append({"policy": policy} | row | _estimate(need - needs[baseline])._asdict())
    return pd.DataFrame(rows)


def what_must_hold(
    run: Callable[..., Study],
    assumed: Assumptions,
    travel: Sequence[float],
    repairs: Sequence[float],
    share: float = 1.0,
) -> pd.DataFrame:
    """Same-day service under ``reoptimise``, for multiples of the travel and the repair times."""
    cases = list(product(travel, repairs))
    instances = {}
    for trips, jobs in cases:
        instance = days_on_end(assumed.replace(travel_scale=assumed.travel_scale * trips), share)
        instances[f"{trips} {jobs}"] = with_faster_repairs(instance, jobs)
    studies = each_instance(run(instances, ["reoptimise"]))
    levels = pd.concat(map(service_levels, studies.values()))
    levels.index = pd.MultiIndex.from_tuples(cases, names=["travel ×", "repairs ×"])
    return levels[["same day (%)", "low (%)", "high (%)", "mean wait"]]


def _same_day(study: Study) -> float:
    (sums,) = batch_sums(study).values()
    return float(100 * sums["same_day"].sum() / sums["calls"].sum())


def _crossings(studies: Mapping[int, Study], target: float) -> np.ndarray:
    """The fleet that meets the target: on all the days, and then without each batch in turn."""
    shares = {}
    for fleet, study in studies.items():
        (sums,) = batch_sums(study).values()
        counts = sums[["same_day", "calls"]].to_numpy(float)
        left_out = np.vstack([[0, 0], counts]) if len(counts) > 1 else np.zeros((1, 2))
        served, calls = (counts.sum(axis=0) - left_out).T
        shares[fleet] = 100 * served / calls
    short = [fleet for fleet in shares if shares[fleet][0] < target]
    enough = [fleet for fleet in shares if shares[fleet][0] >= target]
    if not (short and enough):
        return np.full(len(served), math.nan)
    m = max(short)
    n = min(enough)
    rise = np.where(shares[n] > shares[m], shares[n] - shares[m], math.nan)
    return m + (n - m) * (target - shares[m]) / rise


def _estimate(values: np.ndarray) -> Interval:
    return jackknife(float(values[0]), values[1:])
