"""The fast policies by name."""

from ttp.dispatch.view import Policy
from ttp.fast.policies import anticipate, dcg, greedy, relocate, reoptimise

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
    "relocate": relocate.Relocate,
}
