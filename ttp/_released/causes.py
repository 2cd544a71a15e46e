"""Each gain, split into its causes."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ttp.study.causes import net_change, net_costs
from ttp.study.runner import Study
from ttp.study.statistics import Interval, detectable, percent_change, percent_of
from ttp.study.trial import HINDSIGHT

# Each policy adds one ability to the policy before it.
LADDER = {
    "ttp-greedy": "append to a route",
    "insertion": "insert anywhere",
    "ttp-dcg": "reuse columns",
    "reoptimise": "search again",
    "anticipate": "look ahead",
    HINDSIGHT: "know the future",
}


class _Step(NamedTuple):
    cause: str
    policy: str
    before: np.ndarray  # each shift's cost without the cause
    after: np.ndarray  # and with it
    detour: bool = False  # the ladder does not go on from here


def gross_and_net(by_fleet: Mapping[float, Study], baseline: str) -> pd.DataFrame:
    """Each policy's change in cost, with and without its last trips, by multiple of the fleet."""
    rows = []
    for fleet, study in by_fleet.items():
        for policy in study.policies:
            if policy != baseline:
                same = (fleet, len(study.instances), policy)
                rows.append((*same, "gross", *study.change(policy, baseline)))
                rows.append((*same, "net", *net_change(study, policy, baseline)))
    return pd.DataFrame(rows, columns=["fleet", "shifts", "policy", "cost", *Interval._fields])


def idle_method_table(methods: Study) -> pd.DataFrame:
    """§5.3.2: each way to choose idle points against the first, and what the study could detect."""
    rows = []
    for method in methods.policies:
        found = methods.change(method, methods.policies[0])
        least = detectable(found, len(methods.instances))
        rows.append((method, methods.values(method).mean(), *found, least))
    head = ["idle points", "mean cost", *Interval._fields, "detectable"]
    return pd.DataFrame(rows, columns=head).set_index("idle points")


def ladder(study: Study) -> pd.DataFrame:
    """From ``ttp-greedy`` towards hindsight, one cause at a time, as far as the study has them.

    ``change`` is the cause's own effect, and ``total`` the policy's distance from ``ttp-greedy``.
    Both are percentages of ``ttp-greedy``'s mean cost, so the changes add up to the totals.
    """
    greedy = study.values("ttp-greedy")
    rows = []
    for step in _steps(study):
        own = percent_of(step.after - step.before, greedy)
        total = percent_change(step.after, greedy)
        rows.append((step.cause, step.policy, step.detour, step.after.mean(), *own, *total))
    totals = ["total", "total low", "total high"]
    head = ["cause", "policy", "detour", "cost", *Interval._fields, *totals]
    return pd.DataFrame(rows, columns=head)


def _steps(study: Study) -> list[_Step]:
    steps = []
    before = study.values("ttp-greedy")
    for policy, cause in LADDER.items():
        if policy not in study.policies:
            continue
        after = study.values(policy)
        steps.append(_Step(cause, policy, before, after))
        if policy == "ttp-dcg" and "scttp-dcg" in study.policies:
            net = net_costs(study, "scttp-dcg")
            gross = study.values("scttp-dcg")
            steps.append(_Step("wait at idle points", "scttp-dcg", after, net, detour=True))
            steps.append(
                _Step("drive there after the last call", "scttp-dcg", net, gross, detour=True)
            )
        before = after
    return steps
