"""A time limit that compiled code obeys, and that Ctrl-C cuts short."""

import math
import threading
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


class Budget:
    """The seconds left. Without a limit, searches stop on counts and so repeat exactly."""

    def __init__(self, seconds: float | None = None, whole: "Budget | None" = None) -> None:
        self.started, self.whole, self.cut_short = time.time(), whole, False
        self.seconds = math.inf if seconds is None else seconds

    @property
    def used(self) -> float:
        """Seconds since the start."""
        return time.time() - self.started  # the one clock that another process can read too

    @property
    def left(self) -> float:
        """Seconds to go: infinite without a limit. Finding none marks the work as cut short."""
        left = max(0.0, self.seconds - self.used)
        budget: Budget | None = self
        while budget and not left:
            budget.cut_short, budget = True, budget.whole
        return left

    @property
    def limit(self) -> float | None:
        """Seconds to go: None without a limit."""
        return None if self.seconds == math.inf else self.left

    def share(self, fraction: float) -> "Budget":
        """A part of what is left, for one phase."""
        return Budget(self.left * fraction, self)

    def run(self, work: Callable[[], T], halt: Callable[[], object]) -> T:
        """Run compiled code on a thread, and ``halt`` it when time is up or at Ctrl-C.

        Python handles a signal only between bytecodes of the main thread, so that one waits.
        """
        results: list[T] = []
        errors: list[BaseException] = []
        done = threading.Event()

        def attempt() -> None:
            try:
                results.append(work())
            except BaseException as error:
                errors.append(error)
            done.set()

        threading.Thread(target=attempt, daemon=True).start()
        try:
            while self.left and not done.wait(min(self.left, 0.1)):
                pass
        finally:
            if not done.is_set():
                halt()
                done.wait()
        if errors:
            raise errors[0]
        return results[0]
