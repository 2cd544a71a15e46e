"""The policies, and what a policy of your own sees and answers."""

from ttp import _released
from ttp.dispatch.view import Idle, Policy, PolicyError, View
from ttp.fast import DCG, Foresight
from ttp.policies import POLICIES

__all__ = [
    "DCG",
    "POLICIES",
    "Foresight",
    "Idle",
    "Policy",
    "PolicyError",
    "View",
]
__getattr__ = _released.names_of(__all__, "dispatch")
