"""Run the named benchmarks, or all of them, each in a process of its own."""

import subprocess
import sys

NAMES = {
    "static": "static.shifts",
    "engines": "static.engines",
    "pyomo": "pyomo.main",
    "city": "static.city",
    "published": "static.published",
    "time-space": "static.time_space",
    "limits": "limits.main",
    "scaling": "scaling.main",
    "dispatch": "dispatch.thesis",
    "quick": "dispatch.quick_chain",
    "city-day": "dispatch.city_day",
    "anticipate": "dispatch.anticipate",
    "logs": "logs.main",
    "playground": "playground.main",
    "maps": "playground.maps",
}

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"unknown benchmark {', '.join(sorted(unknown))}; choose from {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES:
    print(f"\n## {name}\n", flush=True)
    code = f"from benchmarks import {NAMES[name].split('.')[0]}; {NAMES[name]}()"
    subprocess.run([sys.executable, "-c", code], check=True)
