"""The one rule for a visit: when service starts, whether it fits, and what it costs.

Python calls these functions, and the fast engine compiles the very same ones with numba. So they
use only numbers and named fields.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

# A deadline that is missed by less than this is met: sums of fractions are inexact.
SLACK = 1e-6


class Terms(NamedTuple):
    """What a call asks for. An idle point is a call with no service and no priority."""

    opens: float  # service starts no sooner, and waiting counts from here
    due: float  # b_i: waiting turns into lateness
    latest: float  # the last arrival that ``max_wait`` (D) and ``end`` (F) allow
    service: float  # s_i
    priority: float


class _Weights(Protocol):
    """An instance's ``Weights``, or the fast engine's tuple with the same names."""

    @property
    def waiting(self) -> float:
        """α"""

    @property
    def travel(self) -> float:
        """φ"""


class Stretch(NamedTuple):
    """A span of working hours, with no break in it."""

    since: float
    until: float


ALWAYS = (Stretch(-math.inf, math.inf),)


class Visit(NamedTuple):
    """A trip of ``travel`` minutes and the start of a service. ``cost`` is infinite if it does
    not fit."""

    depart: float
    arrive: float
    travel: float
    cost: float


def delay(arrive: float, opens: float, due: float) -> tuple[float, float]:
    """A call's lateness δ = max(0, arrive − due), and its waiting λ = arrive − opens − δ."""
    lateness = max(0.0, arrive - due)
    waiting = arrive - opens - lateness
    return lateness, waiting


def visit_cost(call: Terms, arrive: float, travel: float, weights: _Weights) -> float:
    """One call's part of (3.5): priority·(δ + α·λ) + φ·travel."""
    lateness, waiting = delay(arrive, call.opens, call.due)
    return call.priority * (lateness + weights.waiting * waiting) + weights.travel * travel


def visit(
    call: Terms,
    free: float,
    travel: float,
    hours: Sequence[Stretch],
    weights: _Weights,
    offset: float,
) -> Visit:
    """Send a technician who is ``free`` at that time to a call ``travel`` minutes away.

    The trip and the service take the first span of ``hours`` that holds them both:

        depart = max(free, the span's start)
        arrive = max(depart + travel, the call's opening)

    ``offset`` moves all the hours later, so that one day's hours serve for the next.
    """
    for span in hours:
        depart = max(free, span.since + offset)
        arrive = max(depart + travel, call.opens)
        if arrive + call.service <= span.until + offset + SLACK:
            if arrive > call.latest + SLACK:
                break
            return Visit(depart, arrive, travel, visit_cost(call, arrive, travel, weights))
    return Visit(free, max(free + travel, call.opens), travel, math.inf)


def visit_over_days(
    call: Terms,
    free: float,
    travel: float,
    hours: Sequence[Stretch],
    weights: _Weights,
    from_home: float,
    start: float,
    day: float,
) -> Visit:
    """The same when days follow each other. ``hours`` are those of the first day.

    A visit that does not fit today is made on a later day, by a trip of ``from_home`` minutes.
    """
    today = max(0, math.ceil((free - start - SLACK) / day) - 1)  # closing time is still today
    made = visit(call, free, travel, hours, weights, today * day)
    if made.cost < math.inf:
        return made
    # An appointment may be too late in its own day. On the day after, only the hours matter.
    later = max(today + 1, math.floor((call.opens - start) / day))
    made = visit(call, free, from_home, hours, weights, later * day)
    if made.cost < math.inf:
        return made
    return visit(call, free, from_home, hours, weights, (later + 1) * day)
