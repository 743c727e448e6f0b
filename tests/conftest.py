import gc
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from sharing import sharing_runs

RUN_FOLDER = pytest.StashKey[Path]()
# These run cases that the manual runs too, so their tests have the mark `shares_runs` unasked.
SHARING = (
    "tests/examples/",
    "tests/foodweb/studies/test_huron_webs.py",
    "tests/stocking/test_stocking_links.py",
)
# Each free worker takes the next file. The first two here compile different kernels, which the
# other worker then finds on disk. Long files follow, so that no core idles behind one at the end.
FIRST = (
    "tests/foodweb/test_dynamics.py",
    "tests/energetics/test_batch.py",
    "tests/validation/test_published.py",
    "tests/study/test_cluster.py",
    "tests/assessment/",
    "tests/examples/",
    "tests/stocking/",
    "tests/test_docs.py",
    "tests/app/",
    "tests/report/",
)

# The workers fill the cores already, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The libraries make millions of lasting objects, which each full collection would look through.
gc.set_threshold(50_000, 20, 20)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that would be skipped")


def pytest_configure(config):
    """One temporary folder holds the shared runs and JAX's machine code until pytest ends."""
    if hasattr(config, "workerinput"):
        config.stash[RUN_FOLDER] = Path(config.workerinput["run_folder"])
        return
    config.stash[RUN_FOLDER] = folder = Path(tempfile.mkdtemp(prefix="piscivore-tests-"))
    config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))
    # Workers, and the processes that tests start, inherit these.
    os.environ["JAX_COMPILATION_CACHE_DIR"] = str(folder / "jax")
    os.environ["JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS"] = "0.1"


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node):
    node.workerinput["run_folder"] = str(node.config.stash[RUN_FOLDER])


def pytest_collection_modifyitems(items):
    def rank(item):
        return [*map(item.nodeid.startswith, FIRST), True].index(True)

    items.sort(key=rank)
    for item in items:
        if item.nodeid.startswith(SHARING) and "monkeypatch" not in item.fixturenames:
            item.add_marker("shares_runs")
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Not a fixture, which would begin only after a module's fixtures had run their studies."""
    if not item.get_closest_marker("shares_runs"):
        return (yield)
    with sharing_runs(item.config.stash[RUN_FOLDER]):
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"Skipped: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tempfile.mkdtemp(prefix="working", dir=tmp_path_factory.getbasetemp()))


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("needs chromium on the PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--no-pings"]
    # Pages from one address then share a process, which compiles plotly once.
    arguments = [*quiet, "--process-per-site"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=arguments)
