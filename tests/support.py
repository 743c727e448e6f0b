"""What tests share: the supplied data, small studies, and the command line."""

import runpy
import textwrap
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import pandas as pd
import pytest

import piscivore
from piscivore.cli import main
from piscivore.validation import papers

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = Path(__file__).parent / "data"


def shared(path):
    """Other programs' files may not be shipped, so tests that need them skip without them."""
    if not (SHARED / path).exists():
        pytest.skip(f"needs ../shared/{path}")
    return SHARED / path


def published(path):
    """A paper's table as the package holds it, or else other test values from tests/data."""
    bundled = papers.FOLDER / f"{path}.csv"
    return pd.read_csv(bundled if bundled.exists() else DATA / f"{path}.csv")


def slow_except(quick, cases):
    """The cases as a test's parameters, of which all but the quick ones are marked slow."""
    return [pytest.param(case, marks=[pytest.mark.slow] * (case not in quick)) for case in cases]


def script_named(name):
    """What a file of scripts/ defines."""
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / f"scripts/{name}.py")))


def write(folder, files):
    """Write dedented texts by file name. Returns the folder."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(textwrap.dedent(text).lstrip("\n"), "utf-8")
    return folder


def study(folder, keys, rest="", **tables):
    """Write a study.toml that names a CSV file for each table. Returns the folder."""
    given = {name: text for name, text in tables.items() if text is not None}
    entries = "".join(f'{name} = "{name}.csv"\n' for name in given)
    text = f"{textwrap.dedent(keys)}\n[tables]\n{entries}{textwrap.dedent(rest)}"
    return write(
        folder, {"study.toml": text} | {f"{name}.csv": each for name, each in given.items()}
    )


def refusal(study, overrides=None):
    """The message with which a study is refused."""
    with pytest.raises(piscivore.InputError) as caught:
        piscivore.run(study, overrides)
    return str(caught.value)


class Ran(NamedTuple):
    status: int
    out: str
    err: str


def command(capsys, *arguments):
    status = main([str(each) for each in arguments])
    return Ran(status, *capsys.readouterr())
