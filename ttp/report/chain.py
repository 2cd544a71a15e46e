"""Run the notebooks in order, and publish what they write only when all have succeeded."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import papermill

from ttp.demand.assumptions import preset
from ttp.problem.errors import InputError, unknown
from ttp.problem.files import shipped, write_atomically
from ttp.report.output import Output, write_gallery
from ttp.routing.solver import warm_up
from ttp.study.runner import check_workers


def notebooks() -> list[Path]:
    """The chapters in order, then the playground."""
    return sorted(shipped("notebooks").glob("*.ipynb"))


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy the notebooks for editing. A copy that has been edited is never replaced."""
    for source in notebooks():
        target = folder / source.name
        if target.exists() and target.read_bytes() != source.read_bytes():
            raise InputError(f"{target}: exists and differs from ours; choose another folder")
    return [write_atomically(folder / path.name, path.read_bytes()) for path in notebooks()]


def run_chain(out: Path, executed: Path, parameters: Mapping[str, Any]) -> None:
    """Write every figure to ``out``, and the notebooks with their outputs to ``executed``."""
    declared = {path: set(papermill.inspect_notebook(path)) for path in notebooks()}
    known = sorted(set().union(*declared.values()) - {"out"})
    for name in parameters.keys() - set(known):
        raise InputError(unknown("notebook parameter", name, known))
    preset(parameters.get("preset", "thesis"), seed=parameters.get("seed", 0))
    check_workers(parameters.get("jobs", -1), parameters.get("scheduler"))

    with tempfile.TemporaryDirectory() as scratch, _own_kernel(Path(scratch)):
        draft = Path(scratch, "figures")
        Output(draft, parameters.get("labels", "en"))
        for folder in (out, executed):
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"{folder}: cannot be a folder: {error.strerror}") from None
        warm_up()
        for number, (path, names) in enumerate(declared.items(), 1):
            print(f"[{number}/{len(declared)}] {path.stem}", file=sys.stderr, flush=True)
            started, given = time.perf_counter(), {**parameters, "out": str(draft)}
            _execute(path, executed / path.name, {k: given[k] for k in sorted(names & set(given))})
            print(f"      done in {time.perf_counter() - started:.0f} s", file=sys.stderr)
        for file in sorted(path for path in draft.rglob("*") if path.is_file()):
            write_atomically(out / file.relative_to(draft), file.read_bytes())
    write_gallery(out)


def _execute(source: Path, target: Path, parameters: dict[str, Any]) -> None:
    try:
        papermill.execute_notebook(
            source,
            target,
            parameters,
            kernel_name="python3",
            progress_bar=False,
            request_save_on_cell_execute=False,
            stderr_file=sys.stderr,  # the studies' progress bars
        )
    except papermill.PapermillExecutionError as error:
        if error.ename in ("InputError", "PolicyError"):
            raise InputError(f"{source.name}: {error.evalue}") from None
        raise


@contextmanager
def _own_kernel(folder: Path) -> Iterator[None]:
    """Make ``python3`` mean this interpreter, whatever other kernels are installed."""
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel = {
        "argv": [*command, "--log-level=ERROR"],
        "display_name": "Python 3",
        "language": "python",
    }
    write_atomically(folder / "kernels" / "python3" / "kernel.json", json.dumps(kernel))
    before = os.environ.get("JUPYTER_PATH")
    os.environ["JUPYTER_PATH"] = str(folder)
    try:
        yield
    finally:
        del os.environ["JUPYTER_PATH"]
        if before is not None:
            os.environ["JUPYTER_PATH"] = before
