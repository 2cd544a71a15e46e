"""What a policy sees, and what it must answer."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ttp.problem.errors import InputError
from ttp.problem.instance import Call, Instance, Technician
from ttp.problem.visit import visit, visit_over_days


@dataclass(frozen=True)
class Idle:
    """An order to go and wait in a zone."""

    zone: str


Visit = Call | Idle
Routes = Mapping[str, Sequence[Visit]]


class PolicyError(InputError):
    """A policy broke a rule. The message says which, and when."""


@dataclass(frozen=True)
class View:
    """The shift as it is known now. It holds no future call.

    ``instance`` has the calls that nobody has set out for, and each technician where and when they
    will next be free. ``new`` are the calls that have just come in. ``routes`` are the visits
    planned and not begun, and ``last`` the visit last begun, both by technician's id.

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

    def cost(self, technician: str, visits: Sequence[Visit]) -> float:
        """What these visits would cost from now on; infinite if they break a rule."""
        rules = self.roster or self.instance
        who, as_given = self._technicians[technician]
        index = self._zone_index
        hours = rules.hours(as_given)
        here = index[who.zone]
        free = rules.ready(who)
        total = 0.0
        for target in trips(self.last[technician], visits):
            if not isinstance(target, Idle) and not who.can_serve(target):
                return math.inf
            terms = rules.terms(target.zone if isinstance(target, Idle) else target)
            there = index[target.zone]
            trip = (terms, free, rules.travel[here][there], hours, rules.weights)
            if rules.day is None:
                made = visit(*trip, 0.0)
            else:
                from_home = rules.travel[index[as_given.zone]][there]
                made = visit_over_days(*trip, from_home, rules.start, rules.day)
            total += made.cost
            here = there
            free = made.arrive + terms.service
        return total

    @cached_property
    def _technicians(self) -> dict[str, tuple[Technician, Technician]]:
        """Each technician as they are now, and as they were given."""
        given = (self.roster or self.instance).technicians
        return {
            now.id: (now, was) for now, was in zip(self.instance.technicians, given, strict=True)
        }

    @cached_property
    def _zone_index(self) -> dict[str, int]:
        return self.instance.zone_index


class Policy(Protocol):
    """Anything with this method can be simulated."""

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
