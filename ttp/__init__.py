"""Dynamic technician routing. The names in ``__all__`` are the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ttp import _released

if TYPE_CHECKING:
    from ttp.demand.medians import p_median
    from ttp.dispatch.view import Idle, Policy, PolicyError, View
    from ttp.engines import solve
    from ttp.policies import simulate
    from ttp.problem.errors import InputError
    from ttp.problem.instance import Instance
    from ttp.problem.plan import Plan

__all__ = [
    "Idle",
    "InputError",
    "Instance",
    "Plan",
    "Policy",
    "PolicyError",
    "View",
    "p_median",
    "simulate",
    "solve",
]

_released.install()

# Loaded on first use: numba and Pyomo each take about a second to import.
_HOMES = {
    "Idle": "dispatch.view",
    "InputError": "problem.errors",
    "Instance": "problem.instance",
    "Plan": "problem.plan",
    "Policy": "dispatch.view",
    "PolicyError": "dispatch.view",
    "View": "dispatch.view",
    "p_median": "demand.medians",
    "simulate": "policies",
    "solve": "engines",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ttp' has no attribute {name!r}")
    return getattr(import_module(f"ttp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
