"""``ttp notebooks``: copy the notebooks to a folder, to edit."""

import argparse
from pathlib import Path
from typing import Any


def add_to(commands: Any) -> None:
    """Declare the command and its flags."""
    notebooks = commands.add_parser("notebooks", help="copy the notebooks to a folder, to edit")
    notebooks.add_argument("folder", type=Path, metavar="DIR")
    notebooks.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    from ttp.report.chain import copy_notebooks

    copied = copy_notebooks(arguments.folder)
    print(f"{len(copied)} notebooks are in {arguments.folder}; open them with jupyter lab")
