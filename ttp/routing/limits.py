"""What is refused before any work is done."""

from numbers import Integral

from ttp.problem.errors import InputError
from ttp.problem.instance import MOST_CALLS, MOST_TECHNICIANS, MOST_ZONES, Instance

LIMITS = {"calls": MOST_CALLS, "technicians": MOST_TECHNICIANS, "zones": MOST_ZONES}


def check_request(instance: Instance, seed: int) -> None:
    """Refuse what is not an instance, is too large, or has no usable seed."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance (see Instance.load), got {type(instance).__name__}")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed: should be a whole number, 0 or more, got {seed!r}")
    for key, limit in LIMITS.items():
        size = len(getattr(instance, key))
        # Over days on end, the limit is on the calls that wait at one moment.
        if size > limit and not (key == "calls" and instance.day is not None):
            raise InputError(f"{key}: {size:,} are past the limit of {limit:,}; split the shift")
