"""Column generation, and the Pyomo engine that runs it."""

from ttp import _released
from ttp.routing.budget import Budget
from ttp.routing.first_plan import cheapest_insertion, short_routes
from ttp.routing.generation import generate
from ttp.routing.pyomo_engine import PyomoEngine

__all__ = [
    "Budget",
    "PyomoEngine",
    "cheapest_insertion",
    "generate",
    "short_routes",
]
__getattr__ = _released.names_of(__all__, "routing")
