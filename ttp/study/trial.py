"""One instance under one policy: the unit of work that is cached, and sent to a worker."""

import copy
import json
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ttp.dispatch.view import Policy
from ttp.engines import solve
from ttp.policies import POLICIES, simulate
from ttp.problem.instance import Instance
from ttp.problem.plan import Plan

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
        if not isinstance(self.policy, str) and type(self.policy) not in POLICIES.values():
            return None
        service = json.dumps(dict(self.service or {}), default=float)
        return self.instance.model_dump_json(), repr(self.policy), str(self.seed), service


def at_start(instance: Instance) -> Instance:
    """The shift without its later calls: what the first plan is made from."""
    return instance.replace(calls=[c for c in instance.calls if c.time <= instance.start])


def ceiling(instance: Instance, service: Mapping[str, float] | None = None) -> Instance:
    """The static problem whose lower bound no policy can beat.

    Calls and real service times are known in advance, and nobody must go to an idle point. Trips
    take the shortest path, because a policy may reach a call by way of an idle stop.
    """
    travel = instance.minutes
    for via in range(len(travel)):  # Floyd and Warshall: t_ij = min(t_ij, t_i,via + t_via,j)
        travel = np.minimum(travel, travel[:, via, None] + travel[via])
    real = service or {}
    calls = [dict(call) | {"service": real.get(call.id, call.service)} for call in instance.calls]
    return instance.replace(travel=travel.tolist(), calls=calls, idle_points=(), time_space=None)
