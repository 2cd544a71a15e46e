import pytest

from ttp.viz.look import set_wording


@pytest.fixture(autouse=True)
def english():
    set_wording()
    yield
    set_wording()
