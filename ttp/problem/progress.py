"""Progress bars for a person who is watching. A pipe or a saved notebook gets none."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from tqdm import tqdm

QUIET_SECONDS = 2  # work that ends sooner shows nothing
SECONDS_PER_REDRAW = 0.25


class _Bar(tqdm):
    def __del__(self) -> None:
        # Ctrl-C can leave a bar half made, and closing that would print a traceback.
        with suppress(AttributeError):
            self.close()


def progress(
    total: float | None = None,
    unit: str = "step",
    description: str = "",
    *,
    wanted: bool = True,
    **options: Any,
) -> tqdm:
    """A bar that appears after two seconds and vanishes when closed. Use it in a ``with``.

    ``options`` go to tqdm. ``TTP_PROGRESS=0`` in the environment hides every bar.
    """
    screen = _screen() if wanted else None
    settings = {"delay": QUIET_SECONDS, "mininterval": SECONDS_PER_REDRAW, "miniters": 0}
    return _Bar(
        total=total,
        unit=unit,
        desc=description,
        file=screen,
        disable=screen is None,
        leave=False,
        **settings | options,
    )


@contextmanager
def ticking(bar: tqdm) -> Iterator[None]:
    """Keep a bar's clock running through work that reports nothing, such as one long LP."""
    done = threading.Event()

    def tick() -> None:
        while not bar.disable and not done.wait(SECONDS_PER_REDRAW):
            bar.update(0)

    clock = threading.Thread(target=tick, daemon=True)
    clock.start()
    try:
        yield
    finally:
        done.set()
        clock.join()


def _screen() -> Any:
    """Where a bar can be drawn, if anywhere. A worker leaves the drawing to its parent."""
    if os.environ.get("TTP_PROGRESS") == "0" or multiprocessing.parent_process():
        return None
    if _in_live_notebook():
        return _CellLine()
    return sys.stderr if sys.stderr and sys.stderr.isatty() else None


def _in_live_notebook() -> bool:
    """JupyterLab lets a cell ask for input. papermill and nbconvert, with nobody there, do not."""
    ipython = sys.modules.get("IPython")
    kernel = getattr(ipython and ipython.get_ipython(), "kernel", None)
    return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))


class _CellLine:
    """A file whose last line shows under the running cell, and is emptied at the end."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self.handle: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        line = text.replace("\x1b[A", "").strip()  # tqdm moves the cursor for a nested bar
        content = {"text/plain": line} if line else {}
        if self.handle:
            self.handle.update(content, raw=True)
        elif line:
            self.handle = display(content, raw=True, display_id=True)

    def flush(self) -> None:
        """Each line is shown as it is written."""
