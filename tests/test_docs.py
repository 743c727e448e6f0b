"""The manual names all that a user may write or read, and everything in it runs."""

import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import tomllib
import urllib.request
from pathlib import Path

import pytest

import piscivore
from piscivore.analyses.registry import ANALYSES, analysis_named
from piscivore.energetics.species import SPECIES_TABLE
from piscivore.study.config import StudyConfig

import write_python_reference
import write_reference
from manual import PAGES, ROOT, Block, Reader, blocks
from manual_lakes import other_programs_files
from reservoir import demand
from uncertain import RECRUITS, entries

WRITTEN = [
    page for page in PAGES if page not in (write_reference.PAGE, write_python_reference.PAGE)
]
WORDS = {word for page in WRITTEN for word in re.findall(r"\w+", page.read_text("utf-8"))}
QUICK = ("tables.md", "python.md")


@pytest.mark.parametrize("name", ANALYSES)
def test_every_setting_table_and_column_is_in_the_manual(name):
    analysis = analysis_named(name)
    names = {
        name,
        *StudyConfig.model_fields,
        *analysis.model.settings.model_fields,
        *analysis.model.results,
    }
    for schema in analysis.model.schemas:
        columns = () if schema is SPECIES_TABLE else schema.columns
        names |= {schema.name, *(each.name for each in columns if "_series" not in each.name)}
    assert names - WORDS == set()


def test_the_reference_is_that_of_the_schemas():
    assert write_reference.PAGE.read_text("utf-8") == write_reference.page()


def test_the_python_reference_is_that_of_the_docstrings():
    assert write_python_reference.PAGE.read_text("utf-8") == write_python_reference.page()


def headings(page):
    found = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in found}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    for file, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (file or page.name)
        assert target.exists()
        assert not heading or heading in headings(target), f"{file}#{heading}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_citation_and_the_tested_versions_are_current():
    assert f"version: {piscivore.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    tested = (ROOT / "tested-versions.txt").read_text("utf-8").lower().replace("_", "-")
    for needed in project["dependencies"]:
        name, bound, _ = needed.lower().partition(">=")
        assert bound
        assert f"\n{name}==" in tested


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return str(free.getsockname()[1])


def serve(*arguments):
    """Starts the app as the command does, but opens no browser and takes a free port."""
    arguments = [free_port() if each.isdigit() else each for each in arguments]
    more = [] if "--port" in arguments else ["--port", "0", "--no-browser"]
    command = [sys.executable, "-m", "piscivore", "serve", *arguments, *more]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert direct.open(address).status == 200
        finally:
            server.terminate()


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name not in QUICK))
        for page in PAGES
        if blocks(page)
    ],
)
@pytest.mark.shares_runs
def test_every_command_and_snippet_runs(page, capsys):
    if any(re.search(r"FB4_Design|Lake\.ewemdb", each.text) for each in blocks(page)):
        other_programs_files()
    reader = Reader(capsys, serve)
    for block in blocks(page):
        reader.follow(block)


def test_a_pages_python_blocks_share_their_names_and_what_they_print_is_checked(capsys):
    reader = Reader(capsys, serve)
    for code in ("eaten = 6\nprint('earlier')", "print(eaten * 7, 'kg')"):
        reader.follow(Block("python", "", "", code))
    reader.follow(Block("text", "", "", "42  kg\n"))
    for wrong in ("43 kg", "earlier"):
        with pytest.raises(AssertionError):
            reader.follow(Block("text", "", "", wrong))


def shell_blocks(*pages):
    return [each.text for page in pages for each in blocks(page) if each.language == "sh"]


def test_only_two_pages_need_a_shell():
    assert {page.name for page in PAGES if shell_blocks(page)} == {"README.md", "uncertainty.md"}


def test_ci_runs_the_readmes_shell_commands():
    lines = (ROOT / ".ci" / "run").read_text("utf-8").splitlines()
    assert {line for text in shell_blocks(PAGES[0]) for line in text.splitlines()} <= set(lines)


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
@pytest.mark.parametrize(
    "script", shell_blocks(ROOT / "docs" / "uncertainty.md"), ids=["local", "slurm"]
)
def test_the_cluster_scripts_run(script):
    """With few draws, on free loopback ports, and with one task in place of srun's many."""
    demand(Path("my-lake"), entries(f"{RECRUITS}times.lognormal.cv = 0.2"))
    script = re.sub(r"--draws \d+", "--draws 20", script).replace("srun ", "")
    script = script.replace("8786", free_port()).replace("8787", free_port())
    local = "--host 127.0.0.1 --scheduler-file"
    script = script.replace("scheduler --scheduler-file", f"scheduler --port 0 {local}")
    script = script.replace(
        "worker --scheduler-file", f"worker --dashboard-address 127.0.0.1:0 {local}"
    )
    path = f"PATH={shlex.quote(str(Path(sys.executable).parent))}:$PATH"
    with subprocess.Popen(["bash", "-ec", f"{path}\n{script}"], start_new_session=True) as shell:
        try:
            assert shell.wait(600) == 0
        finally:
            os.killpg(shell.pid, signal.SIGKILL)
    assert len(list(Path().glob("*-results/intervals.csv"))) == 1
