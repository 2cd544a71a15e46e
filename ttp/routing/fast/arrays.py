"""Between an instance and the arrays that the fast engine works on."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

import numpy as np

from ttp.problem import coverage
from ttp.problem.cost import schedule
from ttp.problem.instance import Call, Instance, TimeSpace
from ttp.problem.plan import Route
from ttp.routing.fast.kernels.route import (
    CALL,
    FIRST,
    IDLE,
    LENGTH,
    POINT,
    STAFF,
    TECHNICIAN,
    Shift,
    evaluate,
)


class Problem:
    """An instance as arrays.

    A dispatcher adds who is ``parked`` at an idle point, whether the last trip is skipped (WLT),
    and the ``origin`` that blocks of time roll forward from.
    """

    def __init__(
        self,
        instance: Instance,
        *,
        parked: Collection[str] = (),
        skip_last: bool = False,
        origin: float | None = None,
    ) -> None:
        self.instance, self.parked = instance, parked
        index, weights = instance.zone_index, instance.weights
        rules = instance.time_space or TimeSpace()
        covers = coverage.covers(instance)
        slots = Counter(instance.idle_points)
        self.point_names = list(slots)

        # Without a cap or a minimum, a technician's reward does not depend on the others.
        self.cell_value = weights.coverage * coverage.block_demand(instance, origin)
        self.cap = len(instance.technicians) if rules.cap is None else rules.cap
        self.minimum, self.shortfall = rules.minimum, rules.shortfall
        self.linear = self.cap >= len(instance.technicians) and not rules.minimum * rules.shortfall
        self.constant = rules.shortfall * rules.minimum * self.cell_value.size
        self.covers = covers
        at_end = weights.coverage * (covers @ coverage.demand(instance)) * (not instance.time_space)

        calls = [
            (index[c.zone], instance.known(c), instance.due(c), instance.latest(c), c.service)
            for c in instance.calls
        ]
        staff = [(index[t.zone], instance.ready(t), t.id in parked) for t in instance.technicians]
        points = [(index[name], count, at_end[index[name]]) for name, count in slots.items()]
        self.shift = Shift(
            travel=instance.minutes,
            calls=np.array(calls, CALL),
            technicians=np.array(staff, STAFF),
            points=np.array(points, IDLE),
            alpha=weights.waiting,
            phi=weights.travel,
            deferral=weights.deferral if instance.may_defer else math.inf,
            end=math.inf if instance.end is None else instance.end,
            skip_last=skip_last,
            moment=(instance.start if origin is None else origin) + coverage.SAME_TIME,
            block=rules.block,
            worth=np.ascontiguousarray(covers @ self.cell_value * self.linear),
            covered=np.ascontiguousarray(
                np.sort(np.where(covers, np.arange(len(covers)), -1))[:, ::-1]
            ),
        )

    def cell_reward(self, count: np.ndarray) -> np.ndarray:
        """The part of the reward that is not linear, for counts by [..., zone, block]."""
        covered = np.minimum(count, self.cap)
        return self.cell_value * covered + self.shortfall * np.minimum(covered, self.minimum)

    def objective(self, plan: np.ndarray) -> float:
        """The objective of a plan."""
        costs, where = evaluate(self.shift, plan)
        total = costs.sum() + self.constant
        if deferred := len(self.shift.calls) - plan[:, LENGTH].sum():
            total += self.shift.deferral * deferred
        if not self.linear:
            count = (self.covers[where] * (where >= 0)[:, :, None]).sum(axis=0).T
            total -= self.cell_reward(count).sum()
        return float(total)

    @cached_property
    def tick(self) -> float:
        """The largest step that all travel, service and starting times are multiples of, or 0."""
        s = self.shift
        since = np.append(s.calls["known"], s.technicians["ready"]) - self.instance.start
        return _common_step(s.travel.ravel(), s.calls["service"], since)

    @cached_property
    def grain(self) -> float:
        """The same for the objective: two plans differ by a multiple of it."""
        s = self.shift
        slack = s.calls["due"] - s.calls["known"]
        tick = self.tick and _common_step([self.tick], slack[np.isfinite(slack)])
        if not tick or self.instance.time_space:
            return 0.0
        deferral = [s.deferral] if self.instance.may_defer else []
        return _common_step(tick * np.array([1, s.alpha, s.phi]), s.points["reward"], deferral)

    def rows(self, routes: Iterable[tuple[int, Sequence[int], int]]) -> np.ndarray:
        """Rows from the indices of each route's technician, calls and idle point."""
        listed = [(t, point, len(calls), *calls) for t, calls, point in routes]
        width = max(map(len, listed), default=FIRST)
        padded = [row + (-1,) * (width - len(row)) for row in listed]
        return np.array(padded, np.int32).reshape(-1, width)

    def columns(self, routes: Iterable[Route]) -> np.ndarray:
        """Rows from timed routes, in the order of their technicians."""
        staff = {technician.id: t for t, technician in enumerate(self.instance.technicians)}
        calls = {call.id: j for j, call in enumerate(self.instance.calls)}
        return self.rows(
            (
                staff[route.technician],
                [calls[stop.call] for stop in route.stops if stop.call],
                next((self.point_names.index(s.idle) for s in route.stops if s.idle), -1),
            )
            for route in sorted(routes, key=lambda route: staff[route.technician])
        )

    def visits(self, row: np.ndarray) -> list[Call | str]:
        """A row's calls, then the name of its idle point."""
        calls: list[Call | str] = [self.instance.calls[j] for j in row[FIRST : FIRST + row[LENGTH]]]
        return calls + ([self.point_names[row[POINT]]] if row[POINT] >= 0 else [])

    def route(self, row: np.ndarray) -> Route:
        """A row with its times."""
        technician = self.instance.technicians[row[TECHNICIAN]]
        return schedule(self.instance, technician, self.visits(row))


def stack(*pools: np.ndarray) -> np.ndarray:
    """Pools of columns as one, no wider than it needs to be."""
    width = FIRST + max(pool[:, LENGTH].max(initial=0) for pool in pools)
    joined = np.full((sum(map(len, pools)), width), -1, np.int32)
    at = 0
    for pool in pools:
        joined[at : at + len(pool), : pool.shape[1]] = pool[:, :width]
        at += len(pool)
    return joined


def distinct(pool: np.ndarray) -> np.ndarray:
    """A pool without repeats, in its order."""
    pool = stack(pool)
    keys = pool.view(np.dtype((np.void, pool.itemsize * pool.shape[1]))).ravel()
    return pool[np.sort(np.unique(keys, return_index=True)[1])]


def _common_step(*groups: Iterable[float]) -> float:
    scaled = np.concatenate([np.asarray(group, float) for group in groups]) * 10**4
    whole = np.rint(scaled)
    if np.abs(scaled - whole).max() > 1e-6:
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64))) / 10**4
