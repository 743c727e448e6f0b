from pathlib import Path

import pytest

from served import Driver, Visit, serving


@pytest.fixture
def port():
    with serving(Path.cwd()) as number:
        yield number


@pytest.fixture
def context(browser):
    own = browser.new_context(
        viewport={"width": 1366, "height": 768}, permissions=["clipboard-read", "clipboard-write"]
    )
    yield own
    own.close()


@pytest.fixture
def visit(context, port):
    """Every test in a browser also shows that it logs no error and asks no other address."""
    own = Visit(context, port)
    yield own
    assert own.trouble == []


@pytest.fixture
def do():
    return Driver(Path.cwd())
