import os
from importlib.util import find_spec

import pytest

from tests.browser.offline import CHROMIUM, FLAGS, Tab


@pytest.fixture(scope="module")
def browser():
    needs = {"chromium": CHROMIUM, "playwright": find_spec("playwright")}
    if missing := [name for name, found in needs.items() if not found]:
        stop = pytest.fail if os.environ.get("TTP_REQUIRE_BROWSER") == "1" else pytest.skip
        stop(f"the browser tests lack {' and '.join(missing)}; see .ci/browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@pytest.fixture
def tab(browser):
    """A page, which must end the test with no script error."""
    opened = Tab(browser)
    yield opened
    opened.page.close()
    assert opened.errors == []
