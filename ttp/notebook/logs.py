"""Reading a user's call log into instances."""

from ttp import _released
from ttp.logs.flags import Reading
from ttp.logs.reader import read_log
from ttp.logs.sample import sample_file
from ttp.logs.setup import Setup
from ttp.logs.shifts import build_shifts

__all__ = [
    "Reading",
    "Setup",
    "build_shifts",
    "read_log",
    "sample_file",
]
__getattr__ = _released.names_of(__all__, "logs")
