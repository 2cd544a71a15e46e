"""The assumptions that keep a day of the study from going to plan."""

from functools import lru_cache
from typing import Any

import numpy as np

from ttp.demand import santiago
from ttp.demand.assumptions import Assumptions
from ttp.demand.synthetic import actual_minutes, synthetic_year
from ttp.demand.workdays import CLOSES, DAY, OPENS
from ttp.problem.instance import Instance

PATIENCE = 120  # the mean minutes after which a customer cancels, if they do
LUNCH_HOURS = (12, 13, 14)  # a third of the fleet each


def with_surprises(instance: Instance, assumed: Assumptions, first: int, days: int) -> Instance:
    """An instance of so many days from the year's ``first``, with the surprises that are assumed.

    A call or a technician meets the same ones in a shift as over days on end.
    """
    changes: dict[str, Any] = {}
    if assumed.traffic:
        changes["traffic"] = [
            {"from": 60 * hour, "to": 60 * (hour + 1), "factor": 1 + assumed.traffic * (factor - 1)}
            for hour, factor in santiago.traffic().items()
        ]
    if assumed.repair_spread or assumed.cancel_share:
        actual, patience = _fates(assumed)
        changes["calls"] = calls = [dict(call) for call in instance.calls]
        for call in calls:
            call["actual"] = actual.get(call["id"])
            if call["id"] in patience:
                call["cancelled"] = call["time"] + patience[call["id"]]
    if assumed.lunch_minutes or assumed.absence_share:
        changes["technicians"] = people = [dict(t) for t in instance.technicians]
        for k, person in enumerate(people):
            person["absent"] = _absences(assumed, k, first, days)
            if assumed.lunch_minutes:
                person["lunch"] = {
                    "from": 60 * LUNCH_HOURS[k % 3],
                    "minutes": assumed.lunch_minutes,
                }
    return instance.replace(**changes) if changes else instance


@lru_cache(maxsize=8)
def _fates(assumed: Assumptions) -> tuple[dict[str, float], dict[str, float]]:
    """By call's id: its real minutes, and those until it is cancelled, where either applies."""
    ids = synthetic_year(assumed)["id"].to_numpy()
    rng = assumed.stream("cancellations")
    cancels = rng.random(len(ids)) < assumed.cancel_share
    patience = np.ceil(rng.exponential(PATIENCE, len(ids)))
    spread = assumed.repair_spread
    actual = dict(zip(ids, actual_minutes(assumed, spread).tolist(), strict=True)) if spread else {}
    return actual, dict(zip(ids[cancels], patience[cancels].tolist(), strict=True))


def _absences(assumed: Assumptions, technician: int, first: int, days: int) -> list[list[float]]:
    """On some days a technician is called away, at any moment, until closing."""
    draws = assumed.stream("absences", technician).random((first + days, 2))[first:]
    return [
        [DAY * day + OPENS + int(DAY * moment), DAY * day + CLOSES]
        for day, (luck, moment) in enumerate(draws)
        if luck < assumed.absence_share
    ]
