from functools import cache

import pytest

import piscivore


@pytest.fixture(scope="session")
def run_example():
    """Runs a bundled example once for all the tests that only read its result."""
    return cache(piscivore.run)
