"""The plan that a shift starts with. Policies that start alike share one solve."""

import pickle
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ttp.fast.engine import solve_fast
from ttp.fast.packed import PackedInstance
from ttp.routing.budget import Budget

REMEMBERED = 4  # one shift's plans: with and without idle points, WLT and time-space


class FirstPlan(NamedTuple):
    """A plan, and every column that was met on the way to it."""

    plan: np.ndarray
    pool: np.ndarray


@dataclass(frozen=True)
class _Question:
    """Two questions are the same if all that the solve reads is: their ``key``."""

    key: bytes
    packed: PackedInstance = field(compare=False)
    rng: np.random.Generator = field(compare=False)


def first_plan(packed: PackedInstance, rng: np.random.Generator) -> FirstPlan:
    """Solve the static problem. ``rng`` moves on the same way, whether that was needed or not."""
    reward = (packed.covers, packed.cell_value, packed.cap, packed.minimum, packed.shortfall)
    key = pickle.dumps((packed.arrays, reward, rng.bit_generator.state))
    answer, rng.bit_generator.state = _solve(_Question(key, packed, rng))
    return FirstPlan(answer.plan.copy(), answer.pool.copy())


@lru_cache(REMEMBERED)
def _solve(question: _Question) -> tuple[FirstPlan, Any]:
    budget = Budget()
    with budget.shown():
        solved = solve_fast(question.packed, question.rng, budget, merge_calls=False, bounded=False)
    return FirstPlan(solved.best.plan, solved.pool), question.rng.bit_generator.state
