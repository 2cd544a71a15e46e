"""The thesis's claims, each as a measurement with a 95% interval and a verdict."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ttp._released.size import NODES_PER_STEP, nodes, trend
from ttp.engines import solve
from ttp.problem.instance import Instance, Weights
from ttp.problem.plan import Plan
from ttp.study.examples import figure_5_1, rounds_to_converge
from ttp.study.runner import Study
from ttp.study.statistics import (
    NOISE,
    Interval,
    mean_interval,
    percent_change,
    percent_of,
    wilson,
)
from ttp.study.trial import STATIC

GREEDY = "ttp-greedy"
INSERTION = "insertion"
DCG = "ttp-dcg"
SC = "scttp-dcg"
WLT = "scttp-dcg-wlt"

# The thesis's own numbers.
THESIS_BETA = 0.25
REWARD_PERCENT = 10
WINNING_NODES = (60, 70)
# Our readings of its words.
MOST_PERCENT = 50
ALMOST_ALL_PERCENT = 80
ABOUT_AS_WELL_PERCENT = 2
NIL_MINUTES = 0.5  # less would be printed as Table 5.1's 0


class Tally(NamedTuple):
    """On how many shifts one policy cost less than another, the same, and more."""

    wins: int
    ties: int
    losses: int

    def __str__(self) -> str:
        return f"{self.wins} won, {self.ties} tied, {self.losses} lost"


def tally(costs: Any, baseline: Any) -> Tally:
    """The shifts won, tied and lost against a baseline."""
    excess = np.subtract(costs, baseline, dtype=float)
    wins = int((excess < -NOISE).sum())
    losses = int((excess > NOISE).sum())
    return Tally(wins, len(excess) - wins - losses, losses)


class Claim(NamedTuple):
    """A claim holds if its whole interval is on the stated side of the threshold."""

    section: str
    claim: str
    measure: str
    found: Interval
    side: Literal["below", "above", "at"]
    threshold: float = 0.0
    applies: bool = True  # false where this run's weights cannot put the claim to the test

    @property
    def verdict(self) -> str:
        """``holds``, ``fails``, or why the run says neither."""
        if not self.applies:
            return "not tested by these weights"
        if math.isnan(self.found.low):
            return "too few instances"
        below = self.found.high < self.threshold - NOISE
        above = self.found.low > self.threshold + NOISE
        if self.side == "at":  # data can refute an equality, but not prove one
            return "fails" if below or above else "not refuted"
        if below or above:
            return "holds" if below == (self.side == "below") else "fails"
        if self.found.high - self.found.low < NOISE:  # no shift moved, though another might
            return "no difference seen"
        return "cannot tell"


def claims_table(claims: list[Claim]) -> pd.DataFrame:
    """One row for each claim."""
    rows = [
        (c.section, c.claim, c.measure, f"{c.side} {c.threshold:g}", *c.found, c.verdict)
        for c in claims
    ]
    head = ["section", "claim", "measure", "claimed", "found", "low", "high", "verdict"]
    return pd.DataFrame(rows, columns=head)


def imbalance(study: Study) -> np.ndarray:
    """For each static plan, the standard deviation of the calls on a route."""
    spreads = []
    for plan in study.plans_of(STATIC):
        calls = [sum(bool(stop.call) for stop in route.stops) for route in plan.routes]
        spreads.append(np.std(sorted(calls)))  # sorted, so that equal spreads round alike
    return np.array(spreads)


def without_points(instances: dict[str, Instance], dearer: float = 1) -> dict[str, Instance]:
    """The shifts with no idle points, and with travel so many times dearer."""
    return {
        name: shift.replace(idle_points=(), weights={"travel": dearer * shift.weights.travel})
        for name, shift in instances.items()
    }


def static_claims(plain: Study, dearer: Study, covering: Study) -> Iterator[Claim]:
    """From first plans: without idle points, the same with a higher φ/α, and with them."""
    extra = float(_routes_used(phi=0.5) - _routes_used(phi=1))
    yield Claim(
        "5.3.1",
        "In Figure 5.1, halving φ spreads the calls over more routes",
        "extra routes used (exact)",
        Interval(extra, extra, extra),
        "above",
    )
    yield from weight_claims(plain, dearer)
    cost = covering.values(STATIC)
    reward = cost - covering.values(STATIC, "objective")
    yield Claim(
        "5.3.1",
        "With β = 0.25 the reward stays under a tenth of the cost",
        "reward over cost in the first plan (%)",
        percent_of(reward, cost),
        "below",
        REWARD_PERCENT,
        applies=_weights(plain).coverage == THESIS_BETA,
    )
    yield Claim(
        "5.4.3",
        "Idle points make the first plan dearer",
        "change in its cost (%)",
        percent_change(cost, plain.values(STATIC)),
        "above",
    )
    endings = map(_ends_in_last_zone, covering.plans_of(STATIC))
    yield Claim(
        "5.4.3",
        "Most idle points are in the zone of the route's last call",
        "share of such routes in the first plan (%)",
        mean_interval([100 * np.mean(routes) for routes in endings if routes]),
        "above",
        MOST_PERCENT,
    )
    unseeded, seeded = np.transpose([rounds_to_converge(i) for i in plain.instances.values()])
    yield Claim(
        "5.4.3",
        "Starting from the routes of one and two calls speeds the solve",
        "change in rounds of pricing, on each shift's first 10 calls (%)",
        percent_change(seeded, unseeded),
        "below",
    )


def weight_claims(plain: Study, dearer: Study) -> Iterator[Claim]:
    """From the same first plans under two values of φ/α."""
    usual = _weights(plain)
    other = _weights(dearer)
    higher = other.travel * usual.waiting > usual.travel * other.waiting
    weights = f"α = {other.waiting:g}, φ = {other.travel:g}"
    changed = int((imbalance(dearer) != imbalance(plain)).sum())
    yield Claim(
        "5.3.1",
        f"A higher φ/α ({weights}) makes routes less even",
        f"change in the spread of calls per route (%); {changed} plans of "
        f"{len(plain.instances)} differ in it",
        percent_change(imbalance(dearer), imbalance(plain)),
        "above",
        applies=higher,
    )
    yield Claim(
        "5.3.1",
        f"A higher φ/α ({weights}) makes routes more compact",
        "change in travel (%)",
        percent_change(dearer.values(STATIC, "travel"), plain.values(STATIC, "travel")),
        "below",
        applies=higher,
    )


def dynamic_claims(
    study: Study, against_solving: Study, uncapped: Study | None = None
) -> Iterator[Claim]:
    """From the thesis's four policies, and from ``ttp-dcg`` beside ``reoptimise``.

    The claims about size are judged on ``uncapped``, which has all of each shift's new calls.
    """
    yield from _ranking(study)
    yield from _details(study)
    yield _band(study, "as in Table 5.1")
    if uncapped:
        yield _band(uncapped, "with no cap on new calls")
    yield from _size(uncapped or study)
    yield Claim(
        "7.1",
        "DCG does about as well as solving again",
        f"cost of {DCG} against reoptimise (%)",
        against_solving.change(DCG, "reoptimise"),
        "below",
        ABOUT_AS_WELL_PERCENT,
    )


def _ranking(study: Study) -> Iterator[Claim]:
    theirs = "5.4.3, 7.1"
    ranking = [
        (theirs, "DCG is cheaper than appending", DCG, GREEDY),
        ("ours", "DCG is cheaper than plain insertion", DCG, INSERTION),
        (theirs, "The proposed policy is cheaper than appending", SC, GREEDY),
        ("ours", "The proposed policy is cheaper than plain insertion", SC, INSERTION),
        (theirs, "DCG is cheaper without idle points than with them", DCG, SC),
        (theirs, "Skipping the last trip inside a zone (WLT) lowers the cost", WLT, SC),
        (theirs, "Even so, WLT does not catch DCG without idle points", DCG, WLT),
    ]
    for section, text, policy, baseline in ranking:
        if baseline in study.policies:
            measure = f"cost of {policy} against {baseline} (%)"
            yield Claim(section, text, measure, study.change(policy, baseline), "below")


def _details(study: Study) -> Iterator[Claim]:
    late = np.mean([study.values(policy, "lateness") for policy in (GREEDY, DCG, SC)], axis=0)
    yield Claim(
        "5.4.3",
        "Mean lateness is nil (Table 5.1)",
        "lateness per shift, mean of three policies (min)",
        mean_interval(late),
        "below",
        NIL_MINUTES,
    )
    yield Claim(
        "5.4.3",
        "Idle points shorten waiting (Table 5.1)",
        f"waiting under {SC} against {DCG} (%)",
        study.change(SC, DCG, "waiting"),
        "below",
    )
    score = tally(study.values(DCG), study.values(GREEDY))
    yield Claim(
        "5.4.3",
        "DCG beats appending on almost every instance",
        f"instances won (%), by Wilson's interval: {score}",
        wilson(score.wins, sum(score)),
        "above",
        ALMOST_ALL_PERCENT,
    )
    wins = {policy: study.values(policy) < study.values(DCG) - NOISE for policy in (WLT, SC)}
    yield Claim(
        "7.1",
        "WLT does not win on more instances than SCTTP",
        f"extra instances on which it beats {DCG} (%): {wins[WLT].sum()} against {wins[SC].sum()}",
        mean_interval(100.0 * wins[WLT] - 100.0 * wins[SC]),
        "at",
    )


def _band(study: Study, which: str) -> Claim:
    least, most = WINNING_NODES
    inside = (least <= nodes(study)) & (nodes(study) <= most)
    return Claim(
        "5.4.3, 7.1",
        f"Idle points win between {least} and {most} nodes ({which})",
        f"cost of {SC} against {DCG} on those {inside.sum()} instances (%)",
        percent_change(study.values(SC)[inside], study.values(DCG)[inside]),
        "below",
    )


def _size(study: Study) -> Iterator[Claim]:
    def slope_of(policy: str, baseline: str) -> tuple[str, Interval]:
        unit = f"weighted min per {NODES_PER_STEP} nodes, {len(study.instances)} instances"
        return f"slope of {policy}'s gap to {baseline} ({unit})", trend(study, policy, baseline)

    yield Claim(
        "5.4.3", "Size does not tell when SCTTP beats appending", *slope_of(SC, GREEDY), "at"
    )
    yield Claim("5.4.3", "The price of idle points falls with size", *slope_of(SC, DCG), "below")
    yield Claim("5.4.3", "WLT helps most on small instances", *slope_of(WLT, SC), "above")


def _weights(study: Study) -> Weights:
    return next(iter(study.instances.values())).weights


def _routes_used(phi: float) -> int:
    return sum(bool(route.stops) for route in solve(figure_5_1(phi)).routes)


def _ends_in_last_zone(plan: Plan) -> list[bool]:
    """For each route with a call and an idle point, whether the last two stops share a zone."""
    legs = (leg for route in plan.routes for leg in pairwise(route.stops))
    return [call.zone == point.zone for call, point in legs if point.idle]
