"""Compiled programs are kept between runs, and none is run that is damaged or made for another."""

import os
import subprocess
import sys

import cloudpickle
import numpy as np
import pytest
from jax.experimental.compilation_cache.compilation_cache import reset_cache
from jax.stages import Lowered

from piscivore.numerics import jax_cache
from piscivore.numerics.jax_setup import call_numpy, compiled, jax

pytestmark = pytest.mark.filterwarnings("error")

X = np.array([1.0, 1 + 2.0**-40])


@pytest.fixture
def configure():
    before = {}

    def update(name, value):
        before.setdefault(name, jax.config.values[name])
        jax.config.update(name, value)
        reset_cache()

    yield update
    for name, value in before.items():
        update(name, value)


@pytest.fixture
def folder(tmp_path, monkeypatch, configure):
    compiled(jax.lax.neg)(X)  # the compiler's options are tried once, and not in this folder
    configure("jax_compilation_cache_dir", None)
    monkeypatch.setattr(jax_cache, "user_cache_dir", lambda *_, **__: str(tmp_path / "cache"))
    return tmp_path / "cache" / "jax"


@pytest.fixture
def compilations(folder, monkeypatch):
    made, original = [], Lowered.compile

    def counted(lowered, options):
        made.append(lowered)
        return original(lowered, options)

    monkeypatch.setattr(Lowered, "compile", counted)
    return made


def run(factor=3.0):
    """As a new run would, with nothing in memory."""
    assert compiled(lambda x: {"y": factor * x})(X)["y"].tolist() == (factor * X).tolist()


def test_a_second_run_does_not_compile(compilations):
    run()
    run()
    assert len(compilations) == 1


def test_one_constant_among_many_makes_another_program(folder):
    table = np.arange(20_000.0)
    edited = np.where(table == 12_345, np.nextafter(table, 0), table)
    for constants in (table, edited):
        np.testing.assert_array_equal(compiled(lambda x, c=constants: x * c)(1.0), constants)


@pytest.mark.parametrize(
    "damage",
    [lambda code: b"", lambda code: code[:-99], lambda code: code[:999] + b"?!" + code[1001:]],
    ids=["empty", "truncated", "altered"],
)
def test_a_damaged_entry_is_replaced(folder, compilations, damage, capfd):
    run()
    (entry,) = folder.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    run()
    run()
    assert len(compilations) == 2
    assert capfd.readouterr().err == ""


def test_another_processors_entry_is_not_run_even_under_our_name(folder, compilations, monkeypatch):
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(jax_cache, "_processor", lambda: "another processor")
        run()
    (theirs,) = folder.iterdir()
    run()
    (ours,) = set(folder.iterdir()) - {theirs}
    theirs.replace(ours)
    run()
    assert len(compilations) == 3


def test_an_unwritable_folder_is_no_error(folder):
    folder.parent.write_text("A file is in the folder's way, even for an administrator.")
    run()


def test_the_entries_unused_longest_are_deleted(folder, compilations, monkeypatch):
    run(3.0)
    (used,) = folder.iterdir()
    unused = folder / "unused"
    unused.write_bytes(used.read_bytes())
    for seconds, entry in enumerate((used, unused)):
        os.utime(entry, (seconds, seconds))
    monkeypatch.setattr(jax_cache, "MOST_BYTES", 2.5 * used.stat().st_size)
    run(3.0)
    run(5.0)
    assert (used.exists(), unused.exists(), len([*folder.iterdir()])) == (True, False, 2)


def test_the_users_choice_for_jax_holds(folder, configure, tmp_path):
    configure("jax_compilation_cache_dir", str(tmp_path / "theirs"))
    configure("jax_persistent_cache_min_compile_time_secs", 0)
    run()
    assert any((tmp_path / "theirs").iterdir())
    configure("jax_compilation_cache_dir", None)
    configure("jax_enable_compilation_cache", False)
    run()
    assert not folder.exists()


def test_a_call_back_to_python_is_not_kept(folder):
    for function in (np.negative, np.sqrt):
        program = compiled(lambda x, function=function: call_numpy(function, x, 2))
        assert program(X).tolist() == function(X).tolist()
    assert not folder.exists()


def test_a_function_that_has_run_travels_without_its_machine_code(folder):
    negative = compiled(lambda x: -x)
    negative(X)
    assert cloudpickle.loads(cloudpickle.dumps(negative))(X).tolist() == (-X).tolist()


SESSION = """
import sys
import jax, numpy as np
from piscivore.numerics import jax_cache
from piscivore.numerics.jax_setup import compiled, jnp
jax_cache.user_cache_dir = lambda *_, **__: sys.argv[1]
if sys.argv[2] == "later":
    jax.config.update("jax_num_cpu_devices", 2)
    del jax.stages.Lowered.compile
np.testing.assert_allclose(compiled(lambda x: jnp.exp(x))(np.ones(3)), np.e, rtol=1e-15)
"""


@pytest.mark.slow
def test_runs_at_once_leave_programs_that_a_later_process_loads_quietly(tmp_path):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("JAX_")}
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    for group in (["first", "second"], ["later"]):
        commands = [[sys.executable, "-c", SESSION, tmp_path, name] for name in group]
        runs = [subprocess.Popen(e, env=environment, stderr=subprocess.PIPE) for e in commands]
        assert [(each.communicate()[1], each.returncode) for each in runs] == [(b"", 0)] * len(runs)
