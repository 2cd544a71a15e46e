"""Paths and checks that the tests share."""

import csv
import importlib.util
from pathlib import Path

import pytest

from ttp import Instance

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
SHARED = ROOT.parent / "shared"

with open(CASES / "expected.csv", encoding="utf-8") as file:
    EXPECTED = {
        row.pop("case"): {key: float(value) for key, value in row.items() if value}
        for row in csv.DictReader(file)
    }


def case(name):
    return Instance.load(CASES / f"{name}.json")


def cases(*prefixes):
    return [name for name in EXPECTED if name.startswith(prefixes)]


def outside(relative):
    """A file that we may not redistribute; the test is skipped where it is absent."""
    path = SHARED / "outside" / relative
    if not path.exists():
        pytest.skip(f"the outside data set {relative} is not beside this checkout")
    return path


def independent_faults(instance, plan, dynamic=False):
    """What the separate checker finds; the test is skipped where it is absent."""
    path = SHARED / "check_plan.py"
    if not path.exists():
        pytest.skip("the independent plan checker is not beside this checkout")
    spec = importlib.util.spec_from_file_location("check_plan", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.faults(instance.to_dict(), plan.to_dict(), dynamic)
