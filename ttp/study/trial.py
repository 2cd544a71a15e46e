"""One instance under one policy: the unit of work that is cached, and sent to a worker."""

import copy
import json
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ttp.dispatch.field import with_service
from ttp.dispatch.pyomo_dcg import PyomoDCG
from ttp.dispatch.view import Policy
from ttp.engines import solve
from ttp.policies import BUILT_IN, find_policy, simulate
from ttp.problem.instance import Instance
from ttp.problem.plan import Plan
from ttp.study.cache import pyomo_version

# Two solves that can stand in a study beside the policies.
HINDSIGHT = "hindsight"  # every call is known at the start
STATIC = "static"  # the backlog alone


@dataclass(frozen=True)
class Trial:
    """``service`` holds the real service times, where they differ from the instance's."""

    instance: Instance
    policy: str | Policy
    seed: int
    service: Mapping[str, float] | None = None

    def run(self) -> Plan:
        """The plan that was driven, or solved."""
        if self.policy == HINDSIGHT:
            return solve(ceiling(self.instance, self.service), seed=self.seed)
        if self.policy == STATIC:
            return solve(at_start(self.instance), seed=self.seed)
        policy = copy.deepcopy(self.policy)  # each shift starts with a policy that has seen none
        return simulate(self.instance, policy, seed=self.seed, service=self.service)

    def inputs(self) -> tuple[str, ...] | None:
        """All that the result depends on. None for a user's policy, whose code we cannot track."""
        code = ""
        if self.policy not in (HINDSIGHT, STATIC):
            policy = find_policy(self.policy)
            if type(policy) not in BUILT_IN.values() or any(map(callable, vars(policy).values())):
                return None
            code = type(policy).__name__ + (pyomo_version() if type(policy) is PyomoDCG else "")
        service = json.dumps(dict(self.service or {}), default=float)
        return self.instance.model_dump_json(), code, repr(self.policy), str(self.seed), service


def at_start(instance: Instance) -> Instance:
    """The shift without its later calls and its surprises: what the first plan is made from."""
    backlog = [call for call in instance.calls if call.time <= instance.start]
    return instance.replace(calls=backlog).as_planned()


def ceiling(instance: Instance, service: Mapping[str, float] | None = None) -> Instance:
    """The static problem whose lower bound no policy can beat.

    Calls and real service times are known in advance, and nobody must go to an idle point. Trips
    take the shortest path, because a policy may reach a call by way of an idle stop.

    Any other surprise is taken at its best, which keeps the bound but loosens it: traffic is always
    at its lightest, nobody has lunch or is absent, and a call that may be cancelled costs nothing.
    """
    travel = instance.minutes * min([1.0, *(span.factor for span in instance.traffic)])
    for via in range(len(travel)):  # Floyd and Warshall: t_ij = min(t_ij, t_i,via + t_via,j)
        travel = np.minimum(travel, travel[:, via, None] + travel[via])
    # A job may overrun the end of its span, but only if its estimate fitted.
    may_overrun = {"hours", "end"} & set(instance.limits)
    calls = []
    for call in with_service(instance, service or {}).calls:
        real = call.service if call.actual is None else call.actual
        if call.cancelled is None:
            minutes = min(real, call.service) if may_overrun else real
            calls.append(dict(call.as_planned()) | {"service": minutes})
    plain = instance.as_planned()
    return plain.replace(travel=travel.tolist(), calls=calls, idle_points=(), time_space=None)
