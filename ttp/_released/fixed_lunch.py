"""Release 2f1baf5's lunch, at a fixed hour that no job may straddle."""

from ttp.demand.days import HOUR
from ttp.demand.workdays import CLOSES, OPENS
from ttp.problem.instance import Instance


def with_lunch(instance: Instance, minutes: float = HOUR) -> Instance:
    """Everybody takes a break: a third of the fleet each from 12:00, 13:00 and 14:00."""
    technicians = []
    for k, technician in enumerate(instance.technicians):
        leaves = HOUR * (12 + k % 3)
        hours = [[OPENS, leaves], [leaves + minutes, CLOSES]]
        technicians.append(dict(technician) | {"hours": hours})
    return instance.replace(technicians=technicians)
