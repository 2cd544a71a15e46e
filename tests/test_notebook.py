"""What a student types into a parameters cell is heeded, or refused."""

import pandas as pd
import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from ttp import InputError
from ttp.demand import santiago
from ttp.notebook import Notebook, demand, studies
from ttp.report.namespace import Namespace

CELL = "preset = 'quick'\nout = 'output'\nalpha = None\nfleet = None\nday = 0\n"
SETUP = "from ttp.notebook import Notebook\nnb = Notebook(globals(), own='day')"


@pytest.fixture
def run():
    """Runs cells as a kernel would, and gives the notebook object."""
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))

    def cells(*sources):
        for source in sources:
            shell.run_cell(source, store_history=True).raise_error()
        return shell.user_ns["nb"]

    yield cells
    shell.reset()
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()


def test_none_is_the_presets_value_and_any_assumption_may_be_added(run):
    assumed = run(CELL + "beta = 0\ndynamic_limit = None", SETUP).assumed
    assert (assumed.alpha, assumed.fleet, assumed.beta, assumed.dynamic_limit) == (0.5, 5, 0, None)
    assert run(CELL, "# Parameters\nalpha = 0.9", SETUP).assumed.alpha == 0.9


@pytest.mark.parametrize("cells", [[CELL + "alhpa = 0.9"], [CELL, "# Parameters\nalhpa = 0.9"]])
def test_a_misspelling_is_refused_until_it_is_corrected(run, cells):
    with pytest.raises(InputError, match=r"'alhpa' \(did you mean 'alpha'"):
        run(*cells, SETUP)
    assert run(CELL + "alpha = 0.9", SETUP).assumed.alpha == 0.9


def test_later_variables_and_deleted_lines_are_no_parameters(run):
    run(CELL + "beta = 0", SETUP, "days = 'mine'\ntable = 3")
    assert run(SETUP).assumed.beta == 0
    assert run(CELL, SETUP).assumed.beta == 0.25


def test_a_script_is_checked_too():
    assert Notebook({"pd": pd, "demand": demand, "__name__": "x", "phi": 1}).assumed.phi == 1
    with pytest.raises(InputError, match="did you mean 'phi'"):
        Notebook({"phy": 1})


def test_changes_reach_another_preset_and_the_small_examples():
    nb = Notebook({"alpha": 0.9, "fleet": 1, "max_wait": 1, "preset": "quick"})
    assert (nb.assume("full").alpha, nb.assume("full").travel_scale) == (0.9, 1)
    small = studies.small_case(nb.assumed, 0, calls=4, technicians=2)
    assert (small.weights.waiting, len(small.technicians), small.max_wait) == (0.9, 2, None)


def test_seconds_go_to_the_timings(tmp_path):
    frame = pd.DataFrame({"zone": ["Ñuñoa"], "seconds": [0.5], "cost": [2]})
    assert list(Notebook({"out": tmp_path}).table(frame, "table_x", "X.")) == ["zone", "cost"]
    # The mark at the start tells Excel that the accents are UTF-8.
    assert (tmp_path / "table_x.csv").read_bytes() == "zone,cost\nÑuñoa,2\n".encode("utf-8-sig")
    assert pd.read_csv(tmp_path / "timings" / "table_x_seconds.csv")["seconds"][0] == 0.5


def test_namespaces_find_names_and_apply_the_wording():
    assert demand.zones is demand.santiago.zones is santiago.zones and "zones" in dir(demand)
    with pytest.raises(AttributeError, match="did you mean 'zones'"):
        _ = demand.zonnes
    with pytest.raises(AttributeError, match=r"write \.tables\.table or \.claims\.table"):
        _ = Namespace("demand.tables", "study.claims").table
    spanish, english = Notebook({"labels": "es"}), Notebook({})
    assert spanish.plots.method_name("random") != english.plots.method_name("random")
