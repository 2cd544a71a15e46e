"""The policies that place a new call and move nothing else."""

import math

from ttp.dispatch.view import Idle, Routes, View
from ttp.fast.kernels.columns import evaluate, insert_cheapest
from ttp.fast.policies.planner import Planner
from ttp.fast.pools import stack

TIE = 1e-9  # costs this close are equal, and the first technician wins


class Greedy(Planner):
    """TTP-Greedy (§5.4.2): append each call to the route where it adds least."""

    def decide(self, view: View) -> Routes:
        if view.decision == 0:
            return self.begin(view)
        rules = view.roster or view.instance
        routes = dict(view.routes)
        for call in view.new:
            least = rules.weights.deferral * call.priority if rules.may_defer else math.inf
            change = {}
            for technician, visits in routes.items():
                longer = (*(visit for visit in visits if not isinstance(visit, Idle)), call)
                added = view.cost(technician, longer) - view.cost(technician, visits)
                if added < least - TIE:
                    least = added
                    change = {technician: longer}
            routes |= change
        return routes


class SimpleInsertion(Greedy):
    """SCTTP-AIS (Appendix A.4): a new call takes the place of its route's idle point, for good."""

    idle_points = True


class Insertion(Planner):
    """Put each call at the cheapest place in any route."""

    def decide(self, view: View) -> Routes:
        if view.decision == 0:
            return self.begin(view)
        packed = self.pack(view)
        data = packed.arrays
        plan = self.current(packed, view)
        for j in self.new_calls(view):
            longer = insert_cheapest(data, plan, j)
            added = evaluate(data, longer)[0] - evaluate(data, plan)[0]
            if added.min() < data.weights.deferral * data.calls[j]["priority"] - TIE:
                t = (added <= added.min() + TIE).argmax()
                plan = stack(plan[:t], longer[t : t + 1], plan[t + 1 :])
        return self.routes(packed, plan, view)
