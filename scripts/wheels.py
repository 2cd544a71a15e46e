"""Check that the pinned requirements resolve to wheels wherever docs/installing.md says so.

It asks the package index, and installs and runs nothing.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
OLDEST_MACOS = "14.0"
SYSTEMS = {
    "x86_64-manylinux_2_28": PYTHONS,
    "aarch64-manylinux_2_28": PYTHONS,
    "aarch64-apple-darwin": PYTHONS,
    "x86_64-apple-darwin": ("3.11", "3.12", "3.13"),  # numba has left Intel Macs
    "x86_64-pc-windows-msvc": PYTHONS,
}


def fault(system: str, python: str) -> str:
    """Why the requirements have no wheels there, or "" if they have."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--quiet"]
    command += ["--extra", "dev", "--extra", "cluster", "--constraint", "requirements.txt"]
    command += ["--only-binary", ":all:", "--python-platform", system, "--python-version", python]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
    run = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    return (run.stderr.strip() or "uv failed") if run.returncode else ""


def main() -> int:
    """Print a line for each system and Python. The status is 1 if any lacks a wheel."""
    status = 0
    for system, pythons in SYSTEMS.items():
        for python in pythons:
            cause = fault(system, python)
            print(f"{system}, Python {python}: {cause or 'wheels for all'}", flush=True)
            if cause:
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
