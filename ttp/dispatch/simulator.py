"""Play a shift, or days on end: one queue of events between the field and the dispatcher's desk."""

import heapq
import math
import time
from collections.abc import Callable
from enum import IntEnum
from itertools import count
from typing import Any

import numpy as np

from ttp.dispatch import days
from ttp.dispatch.desk import Desk
from ttp.dispatch.field import Reality
from ttp.dispatch.referee import changed_routes
from ttp.dispatch.view import Idle, Policy, PolicyError, View
from ttp.problem.cost import make_plan, make_stop
from ttp.problem.instance import MOST_CALLS, Call, Instance
from ttp.problem.plan import Plan, Route, Stop
from ttp.problem.progress import progress
from ttp.problem.timetable import NEVER
from ttp.problem.visit import Visit

FORGET_EVERY = 200  # decisions, in a run that is too long to be one shift
MOST_IDLE_TRIPS = 1000  # in a row, whose ends bring a decision: a patrol would never stop


class Turn(IntEnum):
    """The order of the events of one moment. Nobody sets out before all its news is in."""

    END = 0
    MORNING = 1
    NEWS = 2
    CALL = 3
    DEPARTURE = 4


def play(instance: Instance, policy: Policy, seed: int) -> Plan:
    """Ask the policy at each decision, and return what was driven."""
    name = type(policy).__name__
    started = time.perf_counter()
    run = Run(instance, seed, queues=bool(getattr(policy, "when_free", False)))
    seconds: list[float] = []
    is_long = instance.day is None and len(instance.calls) > MOST_CALLS

    with progress(len(instance.calls), "call", "Simulating") as bar:
        while run.until_news(first=not seconds):
            if is_long and len(seconds) % FORGET_EVERY == 0:
                run.desk.forget(run.now)
            view = run.desk.view(run.now, len(seconds))
            if len(view.instance.calls) > MOST_CALLS:
                raise days.overloaded(instance, run.now, len(view.instance.calls))
            asked = time.perf_counter()
            answer = policy.decide(view)
            seconds.append(time.perf_counter() - asked)
            run.follow(view, changed_routes(view, answer, name, run.queues))
            if not bar.disable:
                bar.set_postfix_str(f"{_clock(view)}, {len(run.desk.waiting)} waiting", False)
                bar.update(len(view.new))

    if run.desk.waiting and not instance.may_defer:
        raise PolicyError(
            f"policy {name}: {'a whole day' if instance.day else 'the shift'} went by with nobody "
            f"sent to a call, although {len(run.desk.waiting)} were waiting, such as "
            f"{next(iter(run.desk.waiting))!r}"
        )
    return make_plan(
        instance,
        [Route(technician=who, stops=tuple(p.ended)) for who, p in run.desk.staff.items()],
        static=False,
        by_choice=not (run.queues or instance.surprises),
        seconds=time.perf_counter() - started,
        decision_seconds=tuple(seconds),
        reassignments=run.reassignments,
    )


class Run:
    """The events to come. Each is a method, which tells the desk and returns whether it is news.

    With ``queues``, it is news too that somebody is free.
    """

    def __init__(self, instance: Instance, seed: int, queues: bool) -> None:
        self.reality = Reality(instance)
        self.desk = Desk(self.reality.rules, np.random.default_rng(seed))
        self.timetable = self.desk.timetable
        self.queues = queues
        self.now = instance.start
        self.reassignments = 0
        self._events: list[tuple[float, Turn, int, Callable[..., bool], tuple[Any, ...]]] = []
        self._serial = count()
        self._booked: dict[str, tuple[Any, Visit]] = {}  # each one's route, and its first trip
        self._holder: dict[str, str] = {}  # the technician who last had each call
        self._at_dawn: tuple[int, int] | None = None  # the calls waiting and to come this morning
        self._idle_trips = 0

        calls = self.reality.calls
        if instance.day is not None:  # a call that fits nobody's day is deferred at once
            calls = [call for call in calls if self.timetable.fits(call, instance.technicians)]
        self._to_come = [instance.known(call) for call in calls[::-1]]
        work = [self.reality.least_work(call) for call in calls]
        days.refuse_certain_overload(instance, self._to_come[::-1], work)
        for call in calls:
            self._at(instance.known(call), Turn.CALL, self._call, call)
        for when, name in self.reality.cancellations():
            self._at(when, Turn.NEWS, self._cancellation, name)
        for when, who, until in self.reality.absences():
            self._at(when, Turn.NEWS, self._absence, who, until)
        for who, person in self.desk.staff.items():
            self._wake(who, person.free)
        self._open_day()

    def until_news(self, first: bool) -> bool:
        """Let things happen until the policy has to decide. False once nothing is left to."""
        news = first
        called = False
        while self._events:
            when, turn, _, event, details = self._events[0]
            # After the start, a policy that plans meets the calls of one moment one by one.
            one_by_one = called and not (first or self.queues)
            if news and (when > self.now or turn == Turn.DEPARTURE or one_by_one):
                break
            heapq.heappop(self._events)
            self.now = max(self.now, when)
            news |= event(*details)
            called = turn == Turn.CALL
        return news and self.now < math.inf

    def follow(self, view: View, changes: dict[str, list[Any]]) -> None:
        """Take the policy's answer, and book the departures that it changes."""
        for who, visits in changes.items():
            self.desk.reroute(who, visits)
            if self.timetable.varies:  # the policy may have planned without traffic or lunch
                self.desk.hand_back(who, view.fitting(who, visits))
            for call in (visit for visit in visits if not isinstance(visit, Idle)):
                self.reassignments += self._holder.get(call.id, who) != who
                self._holder[call.id] = who
        for who, route in self.desk.routes.items():
            if route and not self.desk.staff[who].stop:
                self._book(who)
        if self.queues:
            self._await_appointments(view)

    def _at(self, when: float, turn: Turn, event: Callable[..., bool], *details: Any) -> None:
        if when < math.inf:
            heapq.heappush(self._events, (when, turn, next(self._serial), event, details))

    def _book(self, who: str) -> None:
        """A free technician will leave for their next stop, if it fits today."""
        route = self.desk.routes[who]
        self._booked.pop(who, None)
        if route:
            terms = self.timetable.terms(_named(route[0]))
            minutes = self.timetable.matrix(self.desk.staff[who].zone, route[0].zone)
            ready = self.desk.ready(who, self.now)
            trip = self.timetable.trip(who, terms, minutes, ready, self.desk.date)
            if trip is not NEVER:
                self._booked[who] = (route, trip)
                self._at(trip.depart, Turn.DEPARTURE, self._departure, who, trip)

    def _departure(self, who: str, trip: Visit) -> bool:
        route, booked = self._booked.get(who, (None, None))
        if booked is not trip or route is not self.desk.routes[who]:  # the orders have changed
            return False
        stop = make_stop(self.timetable.rules, _named(route[0]), trip)
        self.desk.set_out(who, stop)
        real = self.reality.outcome(stop, who, self.timetable)
        closing = self.timetable.calendar.closing(self.desk.date)
        self._at(min(real.finish or 0.0, closing), Turn.END, self._end, who, real)
        if real is not stop:
            self._at(stop.finish or 0.0, Turn.NEWS, self._overrun, who, stop)
        return False

    def _end(self, who: str, stop: Stop) -> bool:
        surprise = self.desk.stop_ended(who, stop)
        self._book(who)
        self._idle_trips = 0 if stop.call else self._idle_trips + 1
        if self._idle_trips < MOST_IDLE_TRIPS and (self.desk.waiting or self._to_come):
            self._wake(who, self.desk.staff[who].free)
        return surprise

    def _overrun(self, who: str, stop: Stop) -> bool:
        """A job that is not over when it was expected to be is news."""
        person = self.desk.staff[who]
        if person.stop is not stop:
            return False
        if overdue := person.ends <= self.now:
            self.desk.guess_again(who, self.now)
        self._at(person.ends, Turn.NEWS, self._overrun, who, stop)
        return overdue

    def _call(self, call: Call) -> bool:
        self._to_come.pop()
        self._idle_trips = 0
        self.desk.call_made(call)
        return True

    def _cancellation(self, name: str) -> bool:
        if in_time := name in self.desk.waiting:
            self.desk.call_cancelled(name)
        return in_time

    def _absence(self, who: str, until: float) -> bool:
        self.desk.absent(who, until)
        self._wake(who, until)
        return True

    def _wake(self, who: str, when: float) -> None:
        """Somebody may come free then, which is news to a policy that keeps a queue."""
        if self.queues and when >= self.now:
            self._at(when, Turn.NEWS, lambda: not self.desk.staff[who].stop)

    def _await_appointments(self, view: View) -> None:
        """So is the moment when leaving for an appointment would no longer be early."""
        moments = (
            self.timetable.just_in_time(self.timetable.matrix(here, call.zone), call.earliest)
            for call in view.instance.calls
            if call.earliest is not None and call.earliest > self.now
            for here in (self.desk.staff[who].zone for who in view.free)
        )
        soonest = min((moment for moment in moments if moment > self.now), default=math.inf)
        self._at(soonest, Turn.NEWS, lambda: True)

    def _open_day(self) -> None:
        calendar = self.timetable.calendar
        offset = calendar.offset(self.desk.date)
        self._at(calendar.closing(self.desk.date), Turn.MORNING, self._morning)
        for who, hours in self.timetable.hours.items():
            for span in hours:
                self._wake(who, span.since + offset)
        for who, lunch in self.timetable.lunches.items():
            self._wake(who, lunch.since + offset + lunch.minutes)

    def _morning(self) -> bool:
        left = (len(self.desk.waiting), len(self._to_come))
        if left == self._at_dawn or not any(left):
            self.now = self._next_busy_morning()
        self._at_dawn = left
        if self.now == math.inf:
            self._events.clear()
            return False
        self.desk.begin_day(self.timetable.calendar.date(self.now))
        self._open_day()
        return True

    def _next_busy_morning(self) -> float:
        """After a day when nothing happened: the next on which something may, or infinity.

        What changed in the course of that day has not had a whole day yet, and gets one now.
        """
        calendar = self.timetable.calendar
        rules = self.timetable.rules
        changes = self._to_come[-1:]
        if self.desk.waiting:
            changes += [rules.opens(call) for call in self.desk.waiting.values()]
            changes += [rules.ready(technician) for technician in rules.technicians]
            changes += [person.away for person in self.desk.staff.values()]
        later = [time for time in changes if time > calendar.morning(self.desk.date)]
        return max(self.now, calendar.morning(calendar.date(min(later)))) if later else math.inf


def _named(target: Call | Idle) -> Call | str:
    return target.zone if isinstance(target, Idle) else target


def _clock(view: View) -> str:
    calendar = view.timetable.calendar
    hours, minutes = divmod(int(calendar.time_of_day(view.now)), 60)
    clock = f"{hours:02}:{minutes:02}"
    return f"day {calendar.date(view.now) + 1}, {clock}" if calendar.day else clock
