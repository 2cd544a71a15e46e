"""Small instances and plans that need no solver."""

import nbformat.v4 as nb
import pandas as pd

from ttp import Instance
from ttp.problem.cost import make_plan, schedule

NAMES = [
    "<b>x</b>",
    "${x}",
    "{{x}}",
    "$x$",
    "=1+1",
    "{% x {#",
    "</script><!--",
    "`a` \\$ 'b' \"c\" &amp;",
    "_Ñuñoa",
    "map_0123456789abcdef0123456789abcdef",
]


def town(names=("North", "East", "South")):
    """A zone, a technician and a call of each name. Every trip takes 10 minutes.

    The shift starts at 07:00. Call 0 comes at 07:20 and is due at 07:25; the rest are waiting.
    """
    return Instance.from_dict(
        {
            "start": 420,
            "zones": [
                {
                    "name": name,
                    "lat": -33.4 - i // 2 / 20,
                    "lon": -70.6 + i % 2 / 8,
                    "demand": i + 1,
                }
                for i, name in enumerate(names)
            ],
            "travel": [[10] * len(names)] * len(names),
            "technicians": [{"id": name, "zone": name} for name in names],
            "calls": [
                {"id": name, "zone": name, "service": 30, "time": 400}
                | ({"time": 440, "due": 445} if i == 0 else {})
                for i, name in enumerate(names)
            ],
            "idle_points": list(names),
            "coverage_radius": 5,
            "time_space": {"block": 30, "blocks": 3},
        }
    )


def spread(instance):
    """Each technician serves the next one's call, and goes home."""
    calls = instance.calls[1:] + instance.calls[:1]
    pairs = zip(instance.technicians, calls, strict=True)
    routes = [schedule(instance, technician, [call, technician.zone]) for technician, call in pairs]
    return make_plan(instance, routes, static=False)


def alone(instance, leave=0):
    """The first technician serves the calls last to first, deferring the first ``leave``."""
    route = schedule(instance, instance.technicians[0], instance.calls[leave:][::-1])
    return make_plan(instance, [route], static=False)


def study(costs, policy="ttp-dcg", baseline="ttp-greedy"):
    """A study's frame from (nodes, cost, baseline cost), the baseline's rows in another order."""
    own = [(i, policy, nodes, cost) for i, (nodes, cost, _) in enumerate(costs)]
    base = [(i, baseline, nodes, cost) for i, (nodes, _, cost) in enumerate(costs)]
    return pd.DataFrame(own + base[::-1], columns=["instance", "policy", "nodes", "cost"])


def executed(path, prose, *outputs):
    """Write a notebook of one Markdown cell, and one code cell with these outputs."""
    cells = [nb.new_markdown_cell(prose), nb.new_code_cell("run()", outputs=list(outputs))]
    path.parent.mkdir(exist_ok=True)
    path.write_text(nb.writes(nb.new_notebook(cells=cells)), encoding="utf-8")


def shown(kind, content):
    return nb.new_output("display_data", {kind: content})
