"""``ttp figures`` from an empty plan cache, and again with nothing changed."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.common import meter, show, verdict
from benchmarks.versions import CURRENT, Version, versions

RUNS = ("empty cache", "nothing changed")
TARGET_SECONDS = 360
TARGET_MB = 1600
_TTP = (sys.executable, "-c", "import ttp.cli; raise SystemExit(ttp.cli.main())")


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


def quick() -> None:
    """Every notebook on the ``quick`` preset."""
    figures(CURRENT, ["--preset", "quick"], ["empty cache"])


def main(preset: str = "thesis") -> None:
    """The whole chain, beside the last release's."""
    ours, *theirs = (figures(version, ["--preset", preset], RUNS) for version in versions())
    first = ours[0]
    verdict(f"{TARGET_SECONDS} s from an empty cache", first["seconds"] <= TARGET_SECONDS)
    verdict(f"{TARGET_MB} MB", first["mb"] <= TARGET_MB)
    for rows in theirs:
        show(ours + rows)
        verdict("no longer than the last release", first["seconds"] <= rows[0]["seconds"])
