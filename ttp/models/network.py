"""The sets and parameters of §3.2.2: an instance as a graph, on a clock that starts at 0."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ttp.problem.instance import Call, Instance, Technician


class Node(NamedTuple):
    """A start, a call, an idle point, or the place where an open route simply stops."""

    what: Technician | Call | str | None
    zone: int | None
    service: float = 0.0  # s_i; for a start, the time until the technician is ready
    known: float = 0.0  # l_i
    due: float = math.inf  # b_i
    latest: float = math.inf


class Network:
    """Nodes are numbered: ``starts`` is I_1, ``calls`` I_2, ``points`` I_0 and ``arcs`` A."""

    def __init__(self, instance: Instance, technicians: Sequence[Technician]) -> None:
        self.instance, index, zero = instance, instance.zone_index, instance.start
        end = math.inf if instance.end is None else instance.end - zero
        starts = [Node(t, index[t.zone], instance.ready(t) - zero) for t in technicians]
        calls = [
            Node(
                c,
                index[c.zone],
                c.service,
                instance.known(c) - zero,
                instance.due(c) - zero,
                instance.latest(c) - zero,
            )
            for c in instance.calls
        ]
        points = [Node(z, index[z], latest=end) for z in dict.fromkeys(instance.idle_points)]
        self.nodes = [*starts, *calls, *points, Node(None, None)]
        self.starts = range(len(starts))
        self.calls = range(self.starts.stop, self.starts.stop + len(calls))
        self.points = range(self.calls.stop, self.calls.stop + len(points))
        self.places, self.stop = [*self.calls, *self.points], self.points.stop

        self.arcs = [(i, j) for i in (*self.starts, *self.calls) for j in self.places if i != j]
        if not points:
            self.arcs += [(i, self.stop) for i in (*self.starts, *self.calls)]
        elif instance.end is not None:  # a technician with no calls may stay put
            self.arcs += [(i, self.stop) for i in self.starts]
        self.before: dict[int, list[int]] = {j: [] for j in range(len(self.nodes))}
        self.after: dict[int, list[int]] = {i: [] for i in range(len(self.nodes))}
        for i, j in self.arcs:
            self.after[i].append(j)
            self.before[j].append(i)

        # N: no route runs longer than this.
        longest = instance.minutes.max(axis=0)
        self.horizon = max([node.service for node in starts] + [node.known for node in calls])
        self.horizon += sum(node.service + longest[node.zone] for node in calls) + longest.max()

    def travel(self, i: int, j: int) -> float:
        """t_ij."""
        here, there = self.nodes[i].zone, self.nodes[j].zone
        return 0.0 if here is None or there is None else self.instance.travel[here][there]
