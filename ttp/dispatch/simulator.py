"""Play a shift, or days on end, revealing each call at its time."""

import math
import time
from collections import deque
from collections.abc import Iterator, Mapping
from numbers import Real

import numpy as np

from ttp.dispatch import days
from ttp.dispatch.field import Field
from ttp.dispatch.referee import changed_routes
from ttp.dispatch.view import Idle, Policy, PolicyError, View
from ttp.problem.cost import make_plan
from ttp.problem.deferral import fits_in_a_day
from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import MOST_CALLS, Call, Instance
from ttp.problem.plan import Plan
from ttp.problem.progress import progress


def play(instance: Instance, policy: Policy, seed: int, service: Mapping[str, float]) -> Plan:
    """Ask the policy at each decision, and return what was driven."""
    name = type(policy).__name__
    field = Field(instance, _checked_service(instance, service))
    started = time.perf_counter()
    seconds = []
    holder: dict[str, str] = {}  # the technician who last had each call
    reassignments = 0

    with progress(len(instance.calls), "call", "Simulating") as bar:
        for view in _views(field, np.random.default_rng(seed)):
            asked = time.perf_counter()
            answer = policy.decide(view)
            seconds.append(time.perf_counter() - asked)
            for technician, visits in changed_routes(view, answer, name).items():
                field.workers[technician].planned = tuple(visits)
                for call in (visit for visit in visits if not isinstance(visit, Idle)):
                    reassignments += holder.get(call.id, technician) != technician
                    holder[call.id] = technician
            bar.set_postfix_str(f"{_clock(field, view.now)}, {len(field.waiting)} waiting", False)
            bar.update(len(view.new))

    if instance.day is not None and field.waiting:
        raise PolicyError(
            f"policy {name}: a whole day went by with nobody sent to a call, although "
            f"{len(field.waiting)} were waiting, such as {next(iter(field.waiting))!r}"
        )
    return make_plan(
        instance,
        field.routes(),
        static=False,
        seconds=time.perf_counter() - started,
        decision_seconds=tuple(seconds),
        reassignments=reassignments,
    )


def _views(field: Field, rng: np.random.Generator) -> Iterator[View]:
    """The view at each decision. Between two, the technicians drive the routes that stand."""
    instance = field.instance
    roster = instance.model_copy(update={"calls": ()})
    shown = days.as_one_shift(roster, instance.start)
    calls = _calls_in_order(instance)
    new = tuple(call for call in calls if call.time <= instance.start)
    future = deque(calls[len(new) :])
    now = instance.start
    decision = 0
    at_dawn = None  # the calls waiting and to come this morning

    while now < math.inf:
        field.waiting |= {call.id: call for call in new}
        if len(field.waiting) > MOST_CALLS:
            raise days.overloaded(instance, now, len(field.waiting))
        known = {"technicians": field.technicians(shown, now), "calls": (*field.waiting.values(),)}
        yield View(
            now=now,
            decision=decision,
            instance=shown.model_copy(update=known),
            new=new,
            routes={name: worker.planned for name, worker in field.workers.items()},
            last={name: worker.last for name, worker in field.workers.items()},
            rng=rng,
            roster=None if instance.day is None else roster,
        )
        decision += 1

        next_call = future[0].time if future else math.inf
        tomorrow = instance.calendar.closing(instance.calendar.date(field.today))
        now = field.drive(now, min(next_call, tomorrow))
        if now == tomorrow < math.inf:
            left = (len(field.waiting), len(future))
            if left == at_dawn or not any(left):
                now = _next_busy_morning(field, now, next_call)
            at_dawn = left
            if now < math.inf:
                field.begin_day(now)
                shown = days.as_one_shift(roster, now)
        new = (future.popleft(),) if future and now >= next_call else ()


def _calls_in_order(instance: Instance) -> list[Call]:
    """Over days on end, a call that fits nobody's day is deferred without asking the policy."""
    calls = sorted(instance.calls, key=instance.known)
    if instance.day is not None:
        calls = [call for call in calls if fits_in_a_day(instance, call)]
        times = [instance.known(call) for call in calls]
        days.refuse_certain_overload(instance, times, [call.service for call in calls])
    return calls


def _next_busy_morning(field: Field, now: float, next_call: float) -> float:
    """After a day when nothing happened: the next on which something may, or infinity.

    What changed in the course of that day has not had a whole day yet, and gets one now.
    """
    instance = field.instance
    changes = [next_call]
    if field.waiting:
        changes += [instance.opens(call) for call in field.waiting.values()]
        changes += [instance.ready(technician) for technician in instance.technicians]
    soonest = min(time for time in changes if time > field.today)
    if soonest == math.inf:
        return soonest
    return max(now, instance.calendar.morning(instance.calendar.date(soonest)))


def _clock(field: Field, now: float) -> str:
    instance = field.instance
    hours, minutes = divmod(int(instance.start + now - field.today), 60)
    clock = f"{hours:02}:{minutes:02}"
    if instance.day is None:
        return clock
    return f"day {instance.calendar.date(field.today) + 1}, {clock}"


def _checked_service(instance: Instance, service: Mapping[str, float]) -> Mapping[str, float]:
    if service and (instance.limits or instance.day is not None):
        rules = " and ".join(instance.limits) or "day"
        raise InputError(f"service: with unknown service times, {rules} cannot be kept")
    calls = {call.id: call for call in instance.calls}
    for call, minutes in service.items():
        if call not in calls:
            raise InputError(f"service: {unknown('call', call, calls)}")
        if not (isinstance(minutes, Real) and 0 <= float(minutes) < math.inf):
            raise InputError(f"service[{call!r}]: should be minutes, 0 or more, got {minutes!r}")
    return service
