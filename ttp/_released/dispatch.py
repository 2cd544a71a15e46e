"""What release 2f1baf5 offered of its simulator's insides."""

from ttp.problem.instance import Instance


def morning(instance: Instance, time: float) -> float:
    """The start of the day that holds a time. A single shift has one morning."""
    return instance.calendar.morning(instance.calendar.date(time))


def next_morning(instance: Instance, time: float) -> float:
    """The start of the day after the one that holds a time. A single shift has none."""
    return instance.calendar.closing(instance.calendar.date(time))
