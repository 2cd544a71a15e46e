"""The policies by name."""

from ttp.dispatch import anticipate, dcg, greedy, reoptimise
from ttp.dispatch.view import Policy
from ttp.problem.errors import InputError, unknown

POLICIES: dict[str, type[Policy]] = {
    "ttp-greedy": greedy.Greedy,
    "ttp-dcg": dcg.DCG,
    "scttp-dcg": dcg.CoveringDCG,
    "scttp-dcg-wlt": dcg.CoveringDCGWithoutLastTrip,
    "scttp-ais": greedy.SimpleInsertion,
    "tscttp-dcg": dcg.TimeSpaceDCG,
    "reoptimise": reoptimise.Reoptimise,
    "anticipate": anticipate.Anticipate,
    "insertion": greedy.Insertion,
    "foresight": reoptimise.Foresight,
}


def find_policy(policy: str | Policy) -> Policy:
    """A new policy of that name, or the user's own once it is seen to be one."""
    if isinstance(policy, str):
        if policy not in POLICIES:
            raise InputError(unknown("policy", policy, POLICIES))
        return POLICIES[policy]()
    if isinstance(policy, type) or not callable(getattr(policy, "decide", None)):
        raise InputError(
            f"policy: should be a name or an object with a decide(view) method, got {policy!r}"
        )
    return policy
