"""The rule for a visit, with α and φ in place of a record of weights."""

from collections.abc import Sequence
from typing import NamedTuple

from ttp.problem import visit as rule
from ttp.problem.visit import Stretch, Terms, Visit


class _Pair(NamedTuple):
    waiting: float
    travel: float


def visit_cost(call: Terms, arrive: float, travel: float, alpha: float, phi: float) -> float:
    return rule.visit_cost(call, arrive, travel, _Pair(alpha, phi))


def visit(
    call: Terms,
    free: float,
    travel: float,
    hours: Sequence[Stretch],
    alpha: float,
    phi: float,
    offset: float,
) -> Visit:
    return rule.visit(call, free, travel, hours, _Pair(alpha, phi), offset)


def visit_over_days(
    call: Terms,
    free: float,
    travel: float,
    hours: Sequence[Stretch],
    alpha: float,
    phi: float,
    from_home: float,
    start: float,
    day: float,
) -> Visit:
    return rule.visit_over_days(call, free, travel, hours, _Pair(alpha, phi), from_home, start, day)
