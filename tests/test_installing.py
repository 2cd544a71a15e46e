"""The lists of requirements agree, and setting up takes the right road. Nothing is installed."""

import os
import subprocess
import tomllib
from types import SimpleNamespace

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from scripts import install
from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]


def test_the_conda_environment_follows_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = {line.replace("matplotlib-base", "matplotlib") for line in conda + pip["pip"]}
    listed -= {"pip", "--editable .", f"python{PROJECT['requires-python']},<3.15"}
    needed = {*PROJECT["dependencies"], *EXTRAS["cluster"], *EXTRAS["dev"]}
    assert listed == {line for line in needed if not line.startswith("playwright")}


@pytest.mark.parametrize("system", ["linux", "darwin"])
def test_every_requirement_has_one_pin_that_it_allows(system):
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    machine = {"sys_platform": system, "platform_machine": "x86_64"}
    pins = [pin for pin in pins if not pin.marker or pin.marker.evaluate(machine)]
    for group in (PROJECT["dependencies"], *EXTRAS.values()):
        for needed in map(Requirement, group):
            [[version]] = [
                pin.specifier for pin in pins if pin.name == canonicalize_name(needed.name)
            ]
            assert version.version in needed.specifier


@pytest.mark.parametrize("has_package", [True, False])
def test_make_uses_an_active_conda_environment_that_has_the_package(tmp_path, has_package):
    prefix = tmp_path / "my env"
    name = "ttp_santiago-0.1.0.dist-info" if has_package else "ttp-0.9.dist-info"
    (prefix / "lib" / "python3.12" / "site-packages" / name).mkdir(parents=True)
    environment = {"PATH": os.environ["PATH"], "CONDA_PREFIX": str(prefix)}
    command = ["make", "--dry-run", "--always-make", "figures", "test"]
    steps = subprocess.check_output(command, cwd=ROOT, env=environment, text=True)
    assert (str(prefix) in steps, ".venv" in steps) == (has_package, not has_package)


@pytest.fixture
def installer(tmp_path, monkeypatch):
    """The script in an empty folder, with an index that has wheels for what ``accepts`` allows."""
    state = SimpleNamespace(commands=[], settings="", accepts=lambda command: True)

    def run(python, *command):
        state.commands.append(command)
        return SimpleNamespace(returncode=int(not state.accepts(command)), stdout=state.settings)

    monkeypatch.setattr(install, "ROOT", tmp_path)
    monkeypatch.setattr(install, "run", run)
    monkeypatch.setattr(install, "compile_all", lambda python, venv: True)
    create = SimpleNamespace(call=lambda command: os.makedirs(command[-1], exist_ok=True))
    monkeypatch.setattr(install, "subprocess", create)
    return state


def test_without_wheels_for_the_pins_the_newest_are_taken(installer, capsys):
    installer.accepts = lambda command: "requirements.txt" not in command
    assert install.main() is None
    assert "results may differ" in capsys.readouterr().out
    assert all("--only-binary" in c for c in installer.commands if "install" in c)


def test_without_any_wheels_the_message_names_a_python_and_only_a_new_venv_goes(
    installer, tmp_path
):
    installer.accepts = lambda command: False
    assert "PYTHON=python3.13" in install.main() and not (tmp_path / ".venv").exists()
    (tmp_path / ".venv").mkdir()
    assert install.main() and (tmp_path / ".venv").exists()


def test_an_index_chosen_for_pip_is_heeded(installer):
    installer.settings = "global.index-url='file:///wheels'"
    assert install.main() is None
    assert {command[0] for command in installer.commands} == {"pip"}
