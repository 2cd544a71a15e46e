"""The fast engine and its policies. A reader may skip them: they solve the Pyomo models, quickly.

The rest of the package imports only these names, and nothing from the files behind them.
"""

from ttp.fast.entry import is_optimal, rounds_from, solve_instance, warm_up
from ttp.fast.policies.by_name import POLICIES
from ttp.fast.policies.dcg import DCG
from ttp.fast.policies.relocation import best_move
from ttp.fast.policies.reoptimise import Foresight

__all__ = [
    "DCG",
    "POLICIES",
    "Foresight",
    "best_move",
    "is_optimal",
    "rounds_from",
    "solve_instance",
    "warm_up",
]
