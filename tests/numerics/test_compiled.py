"""The cache of compiled code. A kernel that is decorated again stands for a later run."""

import ast
import logging
import runpy
from pathlib import Path

import numba
import pytest

import piscivore
from piscivore.numerics.compiled import kernel

DAMAGE = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "garbage": lambda data: bytes(reversed(data)),
    # This one still unpickles, so numba would run whatever it now holds.
    "holed": lambda data: data.replace(b"\x7fELF", bytes(4)) + bytes(1),
}


def double(number):
    return 2 * number


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def compiles(cache, caplog):
    """Whether a new run has to compile the kernel. It must give the right answer either way."""

    def run():
        caplog.clear()
        with caplog.at_level(logging.INFO, "piscivore.numerics.compiled"):
            assert kernel(double)(21) == 42
        return "Compiling" in caplog.text

    return run


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_file_is_compiled_again_and_then_kept(cache, compiles, pattern):
    assert compiles()
    for name, damage in DAMAGE.items():
        (file,) = cache.rglob(pattern)
        file.write_bytes(damage(file.read_bytes()))
        assert compiles(), name
        assert not compiles(), name


def test_damage_that_cannot_be_deleted_is_named_and_passed_over(cache, compiles, caplog):
    compiles()
    (file,) = cache.rglob("*.nbi")
    file.unlink()
    file.mkdir()
    assert compiles()
    assert f"Delete {file.parent}" in caplog.text


def test_a_second_signature_is_kept_too(cache, compiles):
    both = kernel(double)
    assert (both(21), both(0.25)) == (42, 0.5)
    assert not compiles()
    assert len([*cache.rglob("*.nbc")]) == 2


def test_a_change_to_any_file_of_the_package_gives_another_folder(cache, tmp_path):
    (tmp_path / "entry.py").write_text("def entry(): pass")
    for equation in ("a = 1", "a = 2", "a = 1"):
        (tmp_path / "equations.py").write_text(equation)
        kernel(runpy.run_path(str(tmp_path / "entry.py"))["entry"])
    assert len([*cache.iterdir()]) == 2


def test_compiled_code_comes_only_from_the_files_that_name_its_folder():
    root, checked = Path(piscivore.__file__).parent, 0
    for file in root.rglob("*.py"):
        if "from piscivore.numerics.compiled import" in (source := file.read_text("utf-8")):
            imports = [node for node in ast.parse(source).body if isinstance(node, ast.ImportFrom)]
            for node in imports:
                if node.module.startswith("piscivore"):
                    folder = root.parent.joinpath(*node.module.split(".")).parent
                    assert folder in (file.parent, root / "numerics"), (file, node.module)
                    checked += 1
    assert checked
