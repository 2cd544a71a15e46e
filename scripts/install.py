"""Create .venv in this checkout, install the package in it, and compile the solver.

This is what `make setup` runs. It needs only the standard library, and works on Windows too.
"""

from __future__ import annotations  # so that a Python too old gets as far as the message

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)

# Only wheels, so that nobody waits minutes for a compiler to fail.
PACKAGE = ["--quiet", "--only-binary", ":all:", "--editable", ".[dev,cluster]"]
PINS = ["--constraint", "requirements.txt"]
ADVICE = (
    "Use Python 3.11 to 3.14 (on an Intel Mac, 3.11 to 3.13), as in `make PYTHON=python3.13 setup`"
    " or `py -3.13 scripts/install.py`, or use conda: see docs/installing.md."
)


def main() -> str | None:
    """Set everything up, or say why not."""
    venv = ROOT / ".venv"
    python = venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    is_new = not venv.exists()
    if not python.exists() and sys.version_info < OLDEST_PYTHON:
        return f"Python {sys.version.split()[0]} is too old. {ADVICE}"
    installed = False
    try:
        if not python.exists() and subprocess.call([sys.executable, "-m", "venv", str(venv)]):
            return f"{venv} could not be created; the message above says why."
        installed = install(python)
    finally:
        if is_new and not installed:  # or the next try would be stuck with this Python
            shutil.rmtree(venv, ignore_errors=True)
    if not installed:
        return (
            "The libraries could not be installed. Either the package index is out of reach, or "
            f"one of them has no wheel for this Python on this system. {ADVICE}"
        )
    return None if compile_all(python, venv) else "The solver does not compile; see above."


def install(python: Path) -> bool:
    """Install the pinned versions, or failing that the newest that have wheels."""
    print("Installing the libraries.", flush=True)
    pip = ["pip", "install", "--no-compile"]
    # uv is several times faster than pip, but would not heed an index that pip was told to use.
    settings = run(python, "pip", "config", "list").stdout
    if ".index-url=" not in settings and ".no-index=" not in settings:
        run(python, *pip, "--only-binary", ":all:", *PINS, "uv")
        if (
            run(python, "uv", "pip", "install", "--python", str(python), *PACKAGE, *PINS).returncode
            == 0
        ):
            return True
    if run(python, *pip, *PACKAGE, *PINS).returncode == 0:
        return True
    print(
        "The versions in requirements.txt cannot be installed here. Trying the newest that have "
        "wheels, with which results may differ slightly from those in figures/.",
        flush=True,
    )
    newest = run(python, *pip, *PACKAGE)
    if newest.returncode:
        print(newest.stdout, file=sys.stderr)
    return newest.returncode == 0


def run(python: Path, *module: str) -> subprocess.CompletedProcess:
    """Run a module in the environment, and keep what it prints."""
    return subprocess.run(
        [str(python), "-m", *module],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    )


def compile_all(python: Path, venv: Path) -> bool:
    """Byte-compile the libraries on the cores that compiling the solver leaves free."""
    options = ["-qq", "-j", "0", "-x", r"[/\\](tests?|typeshed|debugpy)[/\\]", str(venv)]
    # Its status does not count: some packages ship files that are not meant to compile.
    with subprocess.Popen([str(python), "-W", "ignore", "-m", "compileall", *options]):
        solver = "from ttp.fast import warm_up; warm_up()"
        return subprocess.call([str(python), "-c", solver], cwd=ROOT) == 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit("Interrupted.")
