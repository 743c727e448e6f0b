"""Every public function says what it takes and gives, and its example runs."""

import doctest
import inspect
import pkgutil
import re
from importlib import import_module

import pytest

import write_public_names

PUBLIC = write_public_names.public_objects()
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
UNITS = re.compile(r"_(g|kg|mm|yr|c|m|ha)$")


def sections(function):
    parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(function), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstring_has_every_parameter_with_its_unit(name):
    found = sections(FUNCTIONS[name])
    assert {"Returns", "Examples"} <= set(found)
    entries = re.findall(r"^\**(\w+) : (.*(?:\n +.*)*)", found.get("Parameters", ""), re.M)
    assert [entry[0] for entry in entries] == list(inspect.signature(FUNCTIONS[name]).parameters)
    assert [key for key, text in entries if UNITS.search(key) and "[" not in text] == []


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(
            name, marks=[pytest.mark.slow] * (".assessment." in name or ".stocking." in name)
        )
        for name in PUBLIC
        if ">>>" in (PUBLIC[name].__doc__ or "")
    ],
)
@pytest.mark.filterwarnings("error::UserWarning", "ignore:With 13 parameters for 20 indices")
def test_the_example_runs_with_only_the_public_names(name):
    package = import_module(name.rpartition(".")[0])
    names = {each: getattr(package, each) for each in package.__all__}
    example = doctest.DocTestParser().get_doctest(
        inspect.getdoc(PUBLIC[name]), names, name, None, 0
    )
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried > 0 == failed


def test_no_module_can_hide_a_public_function():
    for name in FUNCTIONS:
        package, _, function = name.rpartition(".")
        modules = pkgutil.iter_modules(import_module(package).__path__)
        assert function not in [module.name for module in modules]
