"""Compare two folders of figures: every file must be the same, timings aside."""

import sys
from pathlib import Path

import pandas as pd


def content(path: Path) -> bytes | str:
    """A file's bytes, or a table without its column of seconds."""
    if path.suffix != ".csv":
        return path.read_bytes()
    return pd.read_csv(path, dtype=str).drop(columns="seconds", errors="ignore").to_csv()


one, two = (
    {p.name: content(p) for p in Path(folder).iterdir() if p.is_file() and "timings" not in p.name}
    for folder in sys.argv[1:]
)
if different := sorted(name for name in one | two if one.get(name) != two.get(name)):
    sys.exit(f"These differ: {', '.join(different)}")
print(f"{len(one)} files are the same")
