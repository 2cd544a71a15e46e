"""What a policy sees, and what it must answer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from ttp.problem import visit as rule
from ttp.problem.cost import make_stop
from ttp.problem.errors import InputError
from ttp.problem.instance import Call, Instance, Technician
from ttp.problem.plan import Stop
from ttp.problem.timetable import NEVER, Timetable


@dataclass(frozen=True)
class Idle:
    """An order to go and wait in a zone."""

    zone: str


Visit = Call | Idle
Routes = Mapping[str, Sequence[Visit]]


class PolicyError(InputError):
    """A policy broke a rule. The message says which, and when."""


class Driven(Sequence[Stop]):
    """A technician's stops so far, oldest first. One that is under way has no ``finish`` yet.

    It shares a list that only grows, so that a long run does not copy it at each decision.
    """

    def __init__(self, ended: Sequence[Stop] = (), under_way: Stop | None = None) -> None:
        self._ended = ended
        self._count = len(ended)
        self._under_way = under_way

    def __len__(self) -> int:
        return self._count + (self._under_way is not None)

    def __getitem__(self, place: Any) -> Any:
        k = range(len(self))[place]
        if isinstance(k, range):
            return [self[each] for each in k]
        if self._under_way and k == self._count:
            return self._under_way.model_copy(update={"finish": None})
        return self._ended[k]

    def __repr__(self) -> str:
        return repr(self[:])


@dataclass(frozen=True)
class View:
    """The shift as it is known now. It holds no future call, and no surprise that is still to come.

    ``instance`` has the calls that nobody has set out for, and each technician where and when they
    are expected to be free. ``new`` are the calls that have just come in, or that news has taken
    off a route. By technician's id, ``routes`` are the visits planned and not begun, ``last`` the
    visit last begun, and ``driven`` all the stops so far. ``timetable`` knows traffic and lunch.

    Over days on end, ``instance`` is one shift whose hours reach a few days ahead. ``roster`` is
    then the instance as it was given, without its calls: it has the ``day`` and the homes.
    """

    now: float
    decision: int  # 0 at the start of the shift
    instance: Instance
    new: tuple[Call, ...]
    routes: Mapping[str, tuple[Visit, ...]]
    last: Mapping[str, Visit | None]
    rng: np.random.Generator
    roster: Instance | None = None
    driven: Mapping[str, Sequence[Stop]] = field(default_factory=dict, repr=False)
    timetable: Timetable = field(default=None, repr=False)  # type: ignore[assignment]
    in_doubt: bool = False  # whether any job has missed its estimate yet

    def __post_init__(self) -> None:
        given = self.roster or self.instance
        # A view may be made by hand, or copied with other weights.
        if self.timetable is None or self.timetable.rules.weights is not given.weights:
            object.__setattr__(self, "timetable", Timetable(given))

    def cost(self, technician: str, visits: Sequence[Visit]) -> float:
        """What these visits would cost from now on; infinite if they break a rule."""
        total = 0.0
        for _, made in self._timed(technician, visits):
            total += made.cost
        return total

    def stops(self, technician: str, visits: Sequence[Visit]) -> list[Stop]:
        """These visits with their times, waiting and lateness, less each that breaks a rule."""
        return [
            make_stop(self.timetable.rules, visit.zone if isinstance(visit, Idle) else visit, made)
            for visit, made in self._timed(technician, visits)
            if made is not NEVER
        ]

    def fitting(self, technician: str, visits: Sequence[Visit]) -> list[Visit]:
        """These visits, less each that would break a rule."""
        return [target for target, made in self._timed(technician, visits) if made is not NEVER]

    def departure(self, technician: str, target: Visit) -> float:
        """When a technician would leave, if this were their next visit; infinite if never."""
        return next((made.depart for _, made in self._timed(technician, [target])), self.now)

    @cached_property
    def free(self) -> dict[str, float]:
        """Those who could leave now, each with the minutes that are left of their span."""
        ready = [t.id for t in self.instance.technicians if t.ready is None or t.ready <= self.now]
        left = {
            who: self.timetable.span_end(who, self.now) + rule.SLACK - self.now for who in ready
        }
        return {who: minutes for who, minutes in left.items() if minutes > 0}

    def _timed(self, who: str, visits: Sequence[Visit]) -> Iterator[tuple[Visit, rule.Visit]]:
        """Each visit with its trip. One that breaks a rule is ``NEVER`` made, and passed over."""
        timetable = self.timetable
        technician = self._technicians[who]
        here = technician.zone
        free = timetable.rules.ready(technician)
        for target in trips(self.last[who], visits):
            terms = timetable.terms(target.zone if isinstance(target, Idle) else target)
            able = isinstance(target, Idle) or technician.can_serve(target)
            made = timetable.next_trip(who, terms, here, target.zone, free) if able else NEVER
            yield target, made
            if made is not NEVER:
                here = target.zone
                free = timetable.free_after(who, made.depart, made.arrive + terms.service)

    @cached_property
    def _technicians(self) -> dict[str, Technician]:
        return {technician.id: technician for technician in self.instance.technicians}


class Policy(Protocol):
    """Anything with this method can be simulated.

    One that has ``when_free = True`` also decides whenever somebody comes free, and may leave calls
    on no route until then.
    """

    def decide(self, view: View) -> Routes:
        """Each technician's visits from now on. One who is left out keeps their route."""
        ...


def trips(last: Visit | None, visits: Sequence[Visit]) -> list[Visit]:
    """The visits that need a trip: a technician stays at their idle point for free."""
    needed = []
    for target in visits:
        if not (isinstance(target, Idle) and target == last):
            needed.append(target)
        last = target
    return needed
