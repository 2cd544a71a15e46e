"""Holding a policy's answer to the rules."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ttp.dispatch.view import Idle, PolicyError, View, Visit, trips
from ttp.problem.errors import unknown
from ttp.problem.instance import Call


def changed_routes(view: View, answer: Any, policy: str) -> dict[str, list[Visit]]:
    """The routes that an answer changes, once it is seen to keep every rule."""
    try:
        changes = _changes(view, answer)
        _check_calls(view, {**view.routes, **changes})
        for technician, visits in changes.items():
            _check_route(view, technician, visits)
    except PolicyError as rule:
        raise PolicyError(f"policy {policy}, at minute {view.now:g}: {rule}") from None
    return {name: trips(view.last[name], visits) for name, visits in changes.items()}


def _changes(view: View, answer: Any) -> dict[str, Sequence[Visit]]:
    if not isinstance(answer, Mapping):
        raise PolicyError(
            f"decide must return a dict of visits by technician's id, got {answer!r:.60}"
        )
    changes = {}
    for technician, visits in answer.items():
        if technician not in view.routes:
            raise PolicyError(unknown("technician", str(technician), view.routes))
        if visits is view.routes[technician]:
            continue
        if not isinstance(visits, Sequence) or not all(isinstance(v, Visit) for v in visits):
            raise PolicyError(
                f"{technician}'s route must be a list of calls and Idle, got {visits!r:.60}"
            )
        changes[technician] = visits
    return changes


def _check_calls(view: View, routes: Mapping[str, Sequence[Visit]]) -> None:
    """Only waiting calls are planned, each once. Leaving one out needs a rule that allows it."""
    waiting = {call.id: call for call in view.instance.calls}
    planned = [v for visits in routes.values() for v in visits if not isinstance(v, Idle)]
    for call in planned:
        if waiting.get(call.id) is not call and waiting.get(call.id) != call:
            raise PolicyError(
                f"call {call.id!r} is not waiting: it is begun, altered or not yet made"
            )
    times = Counter(call.id for call in planned)
    for name in waiting:
        if times[name] > 1:
            raise PolicyError(f"call {name!r} is planned {times[name]} times")
        if not times[name] and not view.instance.may_defer:
            raise PolicyError(
                f"call {name!r} is on no route, and deferring needs end, max_wait or hours"
            )


def _check_route(view: View, technician: str, visits: Sequence[Visit]) -> None:
    who = next(t for t in view.instance.technicians if t.id == technician)
    for target in visits:
        if isinstance(target, Idle) and target.zone not in (zones := view.instance.zone_index):
            raise PolicyError(f"{technician} is sent to an {unknown('zone', target.zone, zones)}")
        if isinstance(target, Call) and not who.can_serve(target):
            raise PolicyError(
                f"{technician} lacks the skill {target.skill!r} that call {target.id!r} needs"
            )
    if view.instance.may_defer and view.cost(technician, visits) == math.inf:
        if view.roster:
            raise PolicyError(f"{technician}'s route has a visit that fits none of their days")
        raise PolicyError(f"{technician}'s route runs past {' or '.join(view.instance.limits)}")
