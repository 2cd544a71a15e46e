"""Days on end: the policies beside each other, and time against the number of days."""

import math
from collections.abc import Sequence

from benchmarks.common import show, verdict
from benchmarks.versions import CURRENT
from ttp import Instance, Plan
from ttp.demand.assumptions import preset
from ttp.demand.days import days_on_end
from ttp.study.carry_over import daily_outcomes, in_batches
from ttp.study.runner import Study
from ttp.study.statistics import percent_change

POLICIES = ("reoptimise", "foresight", "insertion", "ttp-greedy")
TARGET_SECONDS, TARGET_MB = 3, 1000
TARGET_GAIN = 3  # percent


def repeated(instance: Instance, days: int, times: int) -> Instance:
    """The instance's ``days`` again and again. What is left of one round carries into the next."""
    calls, forecast = [], []
    for turn in range(times):
        later = turn * days * instance.day
        for call in instance.calls:
            moments = {"time": call.time, "due": call.due, "earliest": call.earliest}
            moved = {key: time + later for key, time in moments.items() if time is not None}
            calls.append(dict(call) | moved | {"id": f"{turn}-{call.id}"})
        for span in instance.forecast:
            moved = {"from": span.since + later, "to": span.until + later}
            forecast.append(moved | {"calls": span.calls})
    return instance.replace(calls=calls, forecast=forecast)


def simulate(instance: Instance, policy: str) -> tuple[Plan | None, dict]:
    """A run in a process of its own, so that the memory is this run's. None if overloaded."""
    with CURRENT.worker() as worker:
        worker.load({"days": instance})
        run = worker.measure("simulate", case="days", policy=policy)
    row = {"policy": policy, "calls": len(instance.calls), "seconds": run.seconds, "mb": run.mb}
    if isinstance(run.result, str):
        print(f"{policy}: {run.result}")
        return None, row | {"seconds": math.nan, "cost": math.nan}
    plan = Plan.from_dict(run.result)
    return plan, row | {"cost": plan.cost}


def main(days: int = 65) -> None:
    """The ``full`` preset's days, with the other policies as peers."""
    instance = days_on_end(preset("full", days=days))
    print(f"{days} days, {len(instance.technicians)} technicians")
    runs = {policy: simulate(instance, policy) for policy in POLICIES}
    show([row for _, row in runs.values()])

    plans = {("days", policy): plan for policy, (plan, _) in runs.items() if plan}
    outcomes = daily_outcomes(Study({"days": instance}, plans)).groupby("policy", sort=False)
    costs = {policy: in_batches(its_days)["cost"] for policy, its_days in outcomes}
    baseline = costs.pop("reoptimise")
    changes = {policy: percent_change(cost, baseline) for policy, cost in costs.items()}
    for policy, change in changes.items():
        print(f"{policy} against reoptimise, over {len(baseline)} batches of days: {change:%}")

    plain, ahead = runs["reoptimise"][1], runs["foresight"][1]
    mean, _, high = changes["foresight"]
    verdict(f"reoptimise in {TARGET_SECONDS} s", plain["seconds"] <= TARGET_SECONDS)
    verdict(f"reoptimise in {TARGET_MB:,} MB", plain["mb"] <= TARGET_MB)
    verdict(f"foresight {TARGET_GAIN}% cheaper, zero excluded", mean <= -TARGET_GAIN and high < 0)
    verdict("foresight in twice reoptimise's time", ahead["seconds"] <= 2 * plain["seconds"])


def tenfold(
    days: int = 65, times: int = 10, policies: Sequence[str] = ("insertion", "reoptimise")
) -> None:
    """The same days once and ten times over."""
    once = days_on_end(preset("full", days=days))
    many = repeated(once, days, times)
    for policy in policies:
        short, long = (simulate(instance, policy)[1] for instance in (once, many))
        show([{"days": days} | short, {"days": days * times} | long])
        ratio = long["seconds"] / short["seconds"]
        print(f"{policy}: {times} times the days take {ratio:.1f} times as long\n", flush=True)
