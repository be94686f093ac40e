from contextlib import ExitStack

import pytest

from support.explorer_client import explored
from support.settings import SANITIZED


@pytest.fixture(scope="module")
def browser():
    if SANITIZED:
        pytest.skip("a browser does not run under the sanitizers")
    from benchmarks.browser import chromium

    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser):
    """By default the window is tall enough for every row of the examples.

    An error in the page's console fails the test, as does a request elsewhere.
    """
    from support.tabs import Tab  # late, as Playwright is slow to load

    faults = []

    def on_message(message):
        if not message.text.startswith("Failed to load resource"):  # the page tells the user
            faults.append(message.text)

    def visit(problem, width=1200, height=1800, assume=(), **options):
        client = stack.enter_context(explored(problem, assume=assume))
        size = {"width": width, "height": height}
        context = stack.enter_context(browser.new_context(viewport=size, **options))
        context.on("console", on_message)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("request", lambda x: x.url.startswith(client.address) or faults.append(x.url))
        return Tab(context, client)

    with ExitStack() as stack:
        yield visit
    assert faults == []
