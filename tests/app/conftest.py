from pathlib import Path

import pytest

from piscivore.app.server import open_listener

from served import Driver, Visit, serving


@pytest.fixture(scope="module")
def listener():
    """Each test has an app of its own, but at one address, so that plotly stays compiled."""
    with open_listener(0) as socket:
        yield socket


@pytest.fixture
def port(listener):
    with serving(Path.cwd(), socket=listener) as number:
        yield number


@pytest.fixture(scope="module")
def window(browser, listener):
    """Its first page only keeps alive the process that the tests' pages share."""
    with browser.new_context(
        viewport={"width": 1366, "height": 768}, permissions=["clipboard-read", "clipboard-write"]
    ) as context:
        with serving(Path.cwd(), socket=listener) as number:
            assert Visit(context, number).trouble == []
        yield context


@pytest.fixture
def visit(window, port):
    """Every test in a browser also shows that it logs no error and asks no other address."""
    own = Visit(window, port)
    yield own
    trouble = list(own.trouble)
    for page in window.pages[1:]:
        page.close()
    assert trouble == []


@pytest.fixture
def do():
    return Driver(Path.cwd())
