import pytest


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    """No test reads plans that another run left behind."""
    monkeypatch.setenv("TTP_CACHE", str(tmp_path_factory.mktemp("cache")))
