"""What a policy sees, and what it must answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ttp.problem.cost import on_time, route_cost, schedule
from ttp.problem.errors import InputError
from ttp.problem.instance import Call, Instance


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
    """

    now: float
    decision: int  # 0 at the start of the shift
    instance: Instance
    new: tuple[Call, ...]
    routes: Mapping[str, tuple[Visit, ...]]
    last: Mapping[str, Visit | None]
    rng: np.random.Generator

    def cost(self, technician: str, visits: Sequence[Visit]) -> float:
        """What these visits would cost from now on; infinite if they break a deadline."""
        who = next(t for t in self.instance.technicians if t.id == technician)
        stops = [v.zone if isinstance(v, Idle) else v for v in trips(self.last[technician], visits)]
        route = schedule(self.instance, who, stops)
        return route_cost(self.instance, route) if on_time(self.instance, route) else np.inf


class Policy(Protocol):
    """Anything with this method can be simulated."""

    def decide(self, view: View) -> Routes:
        """Each technician's visits from now on. One who is left out keeps their route."""
        ...


def trips(last: Visit | None, visits: Sequence[Visit]) -> list[Visit]:
    """The visits that need a trip: a technician stays at their idle point for free."""
    return [v for before, v in zip((last, *visits), visits, strict=False) if v != before]
