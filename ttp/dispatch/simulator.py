"""``ttp.simulate``: play a shift, revealing each call at its time."""

import math
import time
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from ttp.dispatch.policies import find_policy
from ttp.dispatch.view import Idle, Policy, PolicyError, View, Visit, trips
from ttp.problem import visit as rule
from ttp.problem.cost import make_plan, make_stop
from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import Call, Instance, Technician
from ttp.problem.plan import Plan, Route, Stop
from ttp.routing.solver import check_request, warm_up


@dataclass
class _Worker:
    """A technician during the shift. The dispatcher knows ``expected``, but not yet ``free``."""

    zone: str
    free: float
    expected: float
    planned: list[Visit] = field(default_factory=list)
    driven: list[Stop] = field(default_factory=list)
    last: Visit | None = None


def simulate(
    instance: Instance,
    policy: str | Policy,
    *,
    seed: int = 0,
    service: Mapping[str, float] | None = None,
) -> Plan:
    """Dispatch a shift under a policy, named or your own, and return what was driven.

    The policy decides at the start and at each call. ``service`` gives real service times by
    call's id: the policy then plans with the instance's, and decides again as each such job ends.
    """
    check_request(instance, seed)
    policy, service = find_policy(policy), _checked_service(instance, service or {})
    warm_up()
    started, rng, index = time.perf_counter(), np.random.default_rng(seed), instance.zone_index
    ready = {t.id: instance.ready(t) for t in instance.technicians}
    workers = {t.id: _Worker(t.zone, ready[t.id], ready[t.id]) for t in instance.technicians}
    future = deque(
        sorted((c for c in instance.calls if c.time > instance.start), key=instance.known)
    )
    now, new = instance.start, tuple(c for c in instance.calls if c.time <= instance.start)
    waiting: dict[str, Call] = {}
    holder: dict[str, str] = {}
    seconds: list[float] = []
    reassignments = 0

    while now < math.inf:
        waiting |= {call.id: call for call in new}
        view = _view(instance, workers, waiting, new, now, len(seconds), rng)
        asked = time.perf_counter()
        answer = policy.decide(view)
        seconds.append(time.perf_counter() - asked)
        for name, visits in _checked_routes(view, answer, type(policy).__name__).items():
            workers[name].planned = visits
            for call in (visit for visit in visits if isinstance(visit, Call)):
                reassignments += holder.get(call.id, name) != name
                holder[call.id] = name

        # Make every trip that starts before the next event: a call, or a job's unexpected end.
        while True:
            surprises = (w.free for w in workers.values() if now < w.free != w.expected)
            event = min([future[0].time if future else math.inf, *surprises])
            worker = min(workers.values(), key=lambda w: w.free if w.planned else math.inf)
            if not worker.planned or max(worker.free, now) >= event:
                break
            visit = worker.last = worker.planned.pop(0)
            minutes = instance.travel[index[worker.zone]][index[visit.zone]]
            target = visit.zone if isinstance(visit, Idle) else waiting.pop(visit.id)
            terms = instance.terms(target)
            made = rule.visit(terms, max(worker.free, now), minutes, rule.ALWAYS, 0.0, 0.0, 0.0)
            stop = make_stop(instance, target, made)
            worker.zone, worker.expected = visit.zone, stop.finish or 0.0
            if isinstance(visit, Call) and visit.id in service:
                stop = stop.model_copy(update={"finish": stop.arrive + service[visit.id]})
            worker.free = stop.finish or 0.0
            worker.driven.append(stop)
        now, new = event, (future.popleft(),) if future and future[0].time == event else ()

    return make_plan(
        instance,
        [Route(technician=name, stops=tuple(w.driven)) for name, w in workers.items()],
        static=False,
        seconds=time.perf_counter() - started,
        decision_seconds=tuple(seconds),
        reassignments=reassignments,
    )


def _view(
    instance: Instance,
    workers: Mapping[str, _Worker],
    waiting: Mapping[str, Call],
    new: tuple[Call, ...],
    now: float,
    decision: int,
    rng: np.random.Generator,
) -> View:
    technicians = tuple(
        Technician.model_construct(
            id=name, zone=w.zone, ready=now if w.free <= now else max(now, w.expected)
        )
        for name, w in workers.items()
    )
    known = instance.model_copy(update={"technicians": technicians, "calls": (*waiting.values(),)})
    routes = {name: tuple(w.planned) for name, w in workers.items()}
    return View(now, decision, known, new, routes, {k: w.last for k, w in workers.items()}, rng)


def _checked_routes(view: View, answer: Any, name: str) -> dict[str, list[Visit]]:
    """A policy's answer laid over the routes that stand, once it is seen to keep every rule."""

    def broken(rule: str) -> PolicyError:
        return PolicyError(f"policy {name}, at minute {view.now:g}: {rule}")

    if not isinstance(answer, Mapping):
        raise broken(f"decide must return a dict of visits by technician's id, got {answer!r:.60}")
    waiting, zones = {call.id: call for call in view.instance.calls}, view.instance.zone_index
    routes = {**view.routes, **answer}
    for technician, visits in routes.items():
        if technician not in view.routes:
            raise broken(unknown("technician", str(technician), view.routes))
        if not isinstance(visits, Sequence) or not all(isinstance(v, Visit) for v in visits):
            raise broken(
                f"{technician}'s route must be a list of calls and Idle, got {visits!r:.60}"
            )
        for visit in visits:
            if isinstance(visit, Idle) and visit.zone not in zones:
                raise broken(f"{technician} is sent to an {unknown('zone', visit.zone, zones)}")
            if isinstance(visit, Call) and waiting.get(visit.id) != visit:
                raise broken(
                    f"call {visit.id!r} is not waiting: it is begun, altered or not yet made"
                )
    assigned = Counter(v.id for visits in routes.values() for v in visits if isinstance(v, Call))
    for call in waiting:
        if assigned[call] > 1:
            raise broken(f"call {call!r} is planned {assigned[call]} times")
        if not assigned[call] and not view.instance.may_defer:
            raise broken(f"call {call!r} is on no route, and deferring needs end or max_wait")
    for technician in answer if view.instance.may_defer else ():
        if view.cost(technician, routes[technician]) == math.inf:
            raise broken(f"{technician}'s route runs past end or max_wait")
    return {k: trips(view.last[k], visits) for k, visits in routes.items()}


def _checked_service(instance: Instance, service: Mapping[str, float]) -> Mapping[str, float]:
    if service and instance.may_defer:
        raise InputError("service: with unknown service times, end and max_wait cannot be kept")
    calls = {call.id: call for call in instance.calls}
    for call, minutes in service.items():
        if call not in calls:
            raise InputError(f"service: {unknown('call', call, calls)}")
        if not (isinstance(minutes, Real) and 0 <= float(minutes) < math.inf):
            raise InputError(f"service[{call!r}]: should be minutes, 0 or more, got {minutes!r}")
    return service
