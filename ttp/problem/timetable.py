"""When a trip can be made, by what is known beforehand: hours, traffic and lunch."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from operator import itemgetter

from ttp.problem.instance import Call, Instance, Technician
from ttp.problem.visit import SLACK, Terms, Visit, visit

NEVER = Visit(depart=math.inf, arrive=math.inf, travel=0.0, cost=math.inf)
_UNTIL = itemgetter(1)


class Timetable:
    """The rule of ``visit.py`` as a dispatcher applies it. Technicians go by their ids."""

    def __init__(self, rules: Instance) -> None:
        self.rules = rules
        self.calendar = rules.calendar
        self.index = rules.zone_index
        self.homes = {t.id: t.zone for t in rules.technicians}
        self.hours = {t.id: rules.hours(t) for t in rules.technicians}
        self.lunches = {t.id: t.lunch for t in rules.technicians if t.lunch}
        self.varies = bool(rules.traffic or self.lunches)  # from the plain rule
        self._terms: dict[str | None, tuple[Call | str, Terms]] = {}
        self._traffic = [(span.since, span.until, span.factor) for span in rules.traffic]
        self._backward = [(-until, -since, factor) for since, until, factor in self._traffic[::-1]]

    def terms(self, target: Call | str) -> Terms:
        """``Instance.terms``, remembered: a waiting call is timed again and again."""
        name = None if isinstance(target, str) else target.id
        if name not in self._terms or self._terms[name][0] is not target:
            self._terms[name] = (target, self.rules.terms(target))
        return self._terms[name][1]

    def matrix(self, here: str, there: str) -> float:
        """The minutes between two zones, without traffic."""
        return self.rules.travel[self.index[here]][self.index[there]]

    def in_traffic(self, minutes: float, depart: float) -> float:
        """How long so many minutes of the matrix take, when leaving at that time."""
        if not self._traffic:
            return minutes
        return _drive(self._traffic, self.calendar.time_of_day(depart), minutes)

    def just_in_time(self, minutes: float, arrive: float) -> float:
        """When to leave, so as to arrive at that time."""
        if not self._traffic:
            return arrive - minutes
        return arrive - _drive(self._backward, -self.calendar.time_of_day(arrive), minutes)

    def after_lunch(self, who: str, time: float) -> float:
        """This time, or the end of the lunch that it falls in."""
        if lunch := self.lunches.get(who):
            date = self.calendar.date(time)
            begins = lunch.since + self.calendar.offset(date)
            if begins <= time < begins + lunch.minutes:
                return min(begins + lunch.minutes, self.calendar.closing(date))
        return time

    def free_after(self, who: str, depart: float, finish: float) -> float:
        """When somebody is free after a stop: a lunch that fell due during it is taken first."""
        date = self.calendar.date(depart)
        lunch = self.lunches.get(who)
        if lunch and depart < lunch.since + self.calendar.offset(date) <= finish:
            finish += lunch.minutes
        return min(finish, self.calendar.closing(date))  # overtime is worked in the night

    def span_end(self, who: str, time: float) -> float:
        """The end of the span of work that holds a time. It is past for one who is off duty."""
        offset = self.calendar.offset(self.calendar.date(time))
        hours = self.hours[who]
        begun = bisect_right(hours, (time - offset + SLACK, math.inf))
        until = hours[begun - 1].until + offset if begun else -math.inf
        return until if self.rules.end is None else min(until, self.rules.end)

    def trip(self, who: str, call: Terms, minutes: float, free: float, date: int) -> Visit:
        """The first visit that fits on a date, by a trip that starts just in time."""
        offset = self.calendar.offset(date)
        hours = self.hours[who]
        not_over = bisect_left(hours, free - offset - SLACK, key=_UNTIL)
        for k in range(not_over, len(hours)):
            ready = max(free, hours[k].since + offset)
            if ready > call.latest + SLACK:
                break
            depart = ready
            if call.opens > ready:
                depart = max(ready, self.just_in_time(minutes, call.opens))
            if (fed := self.after_lunch(who, depart)) > depart:
                ready = depart = fed
            travel = self.in_traffic(minutes, depart)
            made = visit(call, ready, travel, hours[k : k + 1], self.rules.weights, offset)
            if made.cost < math.inf:
                return Visit(depart, made.arrive, travel, made.cost)
        return NEVER

    def next_trip(self, who: str, call: Terms, here: str, there: str, free: float) -> Visit:
        """The same on any date. One that does not fit today is made on a later day, from home."""
        today = self.calendar.date(free - 2 * SLACK)  # closing time is still today
        made = self.trip(who, call, self.matrix(here, there), free, today)
        if self.calendar.day and made is NEVER:
            from_home = self.matrix(self.homes[who], there)
            later = max(today + 1, self.calendar.date(call.opens))
            made = self.trip(who, call, from_home, free, later)
            if made is NEVER:  # an appointment may be too late in its own day
                made = self.trip(who, call, from_home, free, later + 1)
        return made

    def fits(self, call: Call, technicians: Iterable[Technician]) -> bool:
        """Whether one of them has the skill, and could fit the call into a span from home."""
        start = self.rules.start
        any_time = Terms(start, math.inf, math.inf, call.service, call.priority)
        return any(
            self.trip(t.id, any_time, self.matrix(t.zone, call.zone), start, 0) is not NEVER
            for t in technicians
            if t.can_serve(call)
        )


def _drive(traffic: Sequence[tuple[float, float, float]], depart: float, minutes: float) -> float:
    """The length of a trip, each of whose ``minutes`` takes the factor of the span it is in."""
    now = depart
    for k in range(bisect_right(traffic, now, key=_UNTIL), len(traffic)):
        since, until, factor = traffic[k]
        for border, pace in ((since, 1.0), (until, factor)):
            if now + minutes * pace <= border:
                return now - depart + minutes * pace
            if now < border:
                minutes -= (border - now) / pace
                now = border
    return now - depart + minutes
