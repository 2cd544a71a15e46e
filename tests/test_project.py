"""The project's files agree with each other, and the docs' examples run."""

import ast
import re
import shlex
import subprocess

import pandas as pd
import pytest

from tests.support import ROOT
from ttp.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MAY_IMPORT = {
    "problem": set(),
    "models": {"problem"},
    "demand": {"problem", "models"},
    "routing": {"problem", "models"},
    "dispatch": {"problem", "routing"},
    "logs": {"problem", "demand"},
    "viz": {"problem"},
    "study": {"problem", "demand", "routing", "dispatch"},
    "report": {"problem", "demand", "logs", "routing", "dispatch", "study", "viz"},
    "cli": {"problem", "logs", "dispatch", "study", "report"},
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def layers_imported_by(path):
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return {name.split(".")[1] for name in names if name.startswith("ttp.")}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    for path in (ROOT / "ttp" / layer).rglob("*.py"):
        assert layers_imported_by(path) <= MAY_IMPORT[layer] | {layer}, path


def test_the_architecture_page_lists_the_real_imports():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    table = page.split("## Layers")[1].split("\n## ")[0]
    rows = re.findall(r"^\| `(\w+)/` \|.*\| (.*) \|$", table, re.MULTILINE)
    listed = {layer: set(imports.split(", ")) - {"nothing"} for layer, imports in rows}
    folders = [path.parent for path in (ROOT / "ttp").glob("*/__init__.py")]
    real = {
        folder.name: set().union(*map(layers_imported_by, folder.rglob("*.py"))) - {folder.name}
        for folder in folders
    }
    assert listed == real == MAY_IMPORT


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_files_exist(page):
    text = page.read_text(encoding="utf-8")
    links = [page.parent / link for link in re.findall(r"\]\((?!http)([^)#]+)", text)]
    named = [
        ROOT / "ttp" / name for name in re.findall(rf"`((?:{'|'.join(MAY_IMPORT)})/[\w/.]+)`", text)
    ]
    assert [path for path in links + named if not path.exists()] == []


@pytest.mark.parametrize(
    "name", ["README.md", "docs/formats.md", "docs/policies.md", "docs/pyomo.md"]
)
def test_examples_run(name, tmp_path, monkeypatch, capsys):
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(ROOT / name, "python")), {})
    assert capsys.readouterr().out


def test_the_readmes_commands_run(tmp_path, monkeypatch):
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    monkeypatch.chdir(tmp_path)
    commands = [shlex.split(line, True) for b in blocks(PAGES[0], "sh") for line in b.splitlines()]
    for program, *arguments in commands:
        if program == "make":  # CI really runs these; from inside make test they would recurse
            subprocess.run(
                ["make", "--dry-run", *arguments], cwd=ROOT, check=True, capture_output=True
            )
        else:
            assert (program, main(arguments)) == (".venv/bin/ttp", 0)
    assert len(commands) > 3


def test_the_readmes_headline_is_that_of_the_committed_run():
    text = " ".join((ROOT / "README.md").read_text("utf-8").split())
    causes = pd.read_csv(ROOT / "figures" / "table_causes.csv", index_col="cause")
    causes = causes[["change", "total"]].abs()
    fleets = pd.read_csv(ROOT / "figures" / "table_days_technicians.csv")["technicians"]
    for phrase in (
        f"costs {causes['total']['reuse columns']:.1f}% less",
        f"gives {causes['change']['insert anywhere']:.1f} of",
        f"the other {causes['change']['reuse columns']:.1f}.",
        f"cost by {causes['change']['wait at idle points']:.1f},",
        f"adds {causes['change']['drive there after the last call']:.1f}.",
        f"save {causes['total']['know the future']:.1f}% in all",
        f"needs {fleets.max():.1f} technicians and the best policy {fleets.min():.1f}.",
    ):
        assert phrase in text
