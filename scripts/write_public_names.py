"""Adds what is newly public to tests/released/public_names.txt. It never removes a line."""

import inspect
import pkgutil
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import piscivore
from piscivore.analyses.registry import ANALYSES, analysis_named
from piscivore.cli import app
from piscivore.study.keys import File, Link, StudyConfig
from piscivore.study.variation import RESULTS

from write_reference import fields

FILE = Path(__file__).resolve().parents[1] / "tests" / "released" / "public_names.txt"


def python_names() -> Iterator[str]:
    inner = [
        each.name for each in pkgutil.walk_packages(piscivore.__path__, "piscivore.") if each.ispkg
    ]
    for package in ["piscivore", *inner]:
        yield from (f"{package}.{name}" for name in getattr(import_module(package), "__all__", ()))
    yield from (f"piscivore.Result.{name}" for name in vars(piscivore.Result) if name[0] != "_")
    for name, function in (("run", piscivore.run), ("Result.save", piscivore.Result.save)):
        for at, each in enumerate(inspect.signature(function).parameters.values()):
            place = "by name" if each.kind is each.KEYWORD_ONLY else f"at {at}"
            need = "required" if each.default is each.empty else "optional"
            yield f"piscivore.{name}({each.name}) {place}, {need}"


def command_names() -> Iterator[str]:
    for command in (name for name in app if not name.startswith("-")):
        yield f"piscivore {command}"
        for argument in app[command].assemble_argument_collection():
            place = f" at {argument.index}" if argument.index is not None else ""
            yield f"piscivore {command} {argument.name}{place}"


def study_names() -> Iterator[str]:
    yield from (f"study key {key}" for key, _, _ in fields(StudyConfig))
    yield from (f"table entry {key}" for model in (File, Link) for key, _, _ in fields(model))
    yield from (f"study result {name}" for name in RESULTS)
    for name in ANALYSES:
        analysis = analysis_named(name)
        yield from (f"{name} key {key}" for key, _, _ in fields(analysis.model.settings))
        yield from (f"{name} result {table}" for table in analysis.model.results)
        for schema in analysis.model.schemas:
            yield from (f"{name} table {schema.name}.{each.name}" for each in schema.columns)


def offered() -> set[str]:
    return {*python_names(), *command_names(), *study_names()}


def released() -> set[str]:
    return {*FILE.read_text("utf-8").splitlines()}


if __name__ == "__main__":
    FILE.write_text("".join(f"{line}\n" for line in sorted(released() | offered())), "utf-8")
