"""What is refused before any work is done."""

from collections.abc import Collection
from numbers import Integral

from ttp.problem.errors import InputError
from ttp.problem.instance import MOST_CALLS, MOST_TECHNICIANS, MOST_ZONES, Instance, Weights

LIMITS = {"calls": MOST_CALLS, "technicians": MOST_TECHNICIANS, "zones": MOST_ZONES}


def check_request(instance: Instance, seed: int, at_once: bool = False) -> None:
    """Refuse what is not an instance, is too large, or has no usable seed.

    The calls count only if they are to be solved ``at_once``. A simulation limits those waiting.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance (see Instance.load), got {type(instance).__name__}")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed: should be a whole number, 0 or more, got {seed!r}")
    for key, limit in LIMITS.items():
        size = len(getattr(instance, key))
        if size > limit and (key != "calls" or (at_once and instance.day is None)):
            raise InputError(f"{key}: {size:,} are past the limit of {limit:,}; split the shift")


def check_weights(weights: Weights, priced: Collection[str], engine: str, file: str) -> None:
    """Refuse a cost term that an engine would leave out, and so prove a false optimum."""
    for name in type(weights).model_fields:
        if name not in priced:
            raise InputError(
                f"weights.{name}: {engine} does not know this cost term; "
                f"add it to what that minimises, and then to PRICED in {file}"
            )
