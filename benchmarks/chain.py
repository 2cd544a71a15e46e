"""``ttp figures`` from an empty plan cache, and again with nothing changed."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from benchmarks.common import meter, show, verdict
from benchmarks.versions import CURRENT, Version, versions

TARGET_SECONDS = {"empty cache": 360, "nothing changed": 90}
_TTP = (sys.executable, "-c", "import ttp.cli; raise SystemExit(ttp.cli.main())")
# What the last release's notebooks import and ours do not.
_DROPPED = ("scikit-learn", "threadpoolctl", "narwhals")


def figures(version: Version, flags: Sequence[str], runs: Sequence[str]) -> list[dict]:
    """Some runs that share one cache and one folder. Compiling the solver is not timed."""
    with version.worker():
        pass
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        command = [*_TTP, "figures", *flags, "--out", str(Path(scratch, "figures"))]
        environment = version.environment(Path(scratch, "cache"))
        for run in runs:
            print(f"{version.name}, {run}", flush=True)
            with meter() as used:
                subprocess.run(command, cwd=version.root, env=environment, check=True)
            rows.append({"version": version.name, "run": run} | vars(used))
    show(rows)
    return rows


def add_dropped_libraries(release: Version) -> None:
    """Install them inside the release's folder, at its own pins, and leave our environment be."""
    folder = release.root / "libraries"
    if folder.exists() or find_spec("sklearn"):
        return
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
    pins = release.root / "requirements.txt"
    subprocess.run([*pip, "--target", str(folder), "-c", str(pins), *_DROPPED], check=True)


def quick() -> None:
    """Every notebook on the ``quick`` preset."""
    figures(CURRENT, ["--preset", "quick"], ["empty cache"])


def main(preset: str = "thesis") -> None:
    """The whole chain, beside the last release's, which has fewer notebooks and maps."""
    compared = versions()
    for release in compared[1:]:
        add_dropped_libraries(release)
    rows = [row for v in compared for row in figures(v, ["--preset", preset], list(TARGET_SECONDS))]
    if len(compared) > 1:
        show(rows)
    for row, (run, target) in zip(rows, TARGET_SECONDS.items(), strict=False):
        verdict(f"{run} in {target} s", row["seconds"] <= target)
