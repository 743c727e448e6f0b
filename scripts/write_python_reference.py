"""Writes docs/python-reference.md from the docstrings. A test fails while it is out of date."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path

from write_public_names import public_objects

PAGE = Path(__file__).resolve().parents[1] / "docs" / "python-reference.md"
INTRODUCTION = """# Python reference

Every public function and class, written from the docstrings by
`python scripts/write_python_reference.py`. [From Python](python.md) shows them at work, and
[the study file](reference.md) lists the tables and settings that `**options` takes.
"""
_ENTRY = re.compile(r"(\**\w+(?:, \w+)*) : (.*)")


def call_of(name: str, value: object) -> str:
    """The signature without its types."""
    signature = inspect.signature(value)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return f"{name.rpartition('.')[2]}{inspect.Signature(bare)}"


def as_markdown(text: str) -> Iterator[str]:
    for paragraph in text.strip().split("\n\n"):
        if paragraph.startswith(">>>"):
            yield f"```pycon\n{paragraph}\n```"
        else:
            yield "\n".join(
                f"- `{entry[1]}`: {entry[2]}" if (entry := _ENTRY.fullmatch(line)) else line
                for line in re.sub(r"\n {4}(?=\S)", " ", paragraph).split("\n")
            )


def section(name: str, value: object) -> Iterator[str]:
    yield f"### {name.removeprefix('piscivore.')}"
    if inspect.isfunction(value):
        yield f"`{call_of(name, value)}`"
    summary, *parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(value), flags=re.M)
    yield from as_markdown(summary)
    for title, text in zip(parts[::2], parts[1::2], strict=True):
        yield f"**{title}**"
        yield from as_markdown(text)


def page() -> str:
    packages: dict[str, list[str]] = {}
    for name, value in public_objects().items():
        if callable(value):
            packages.setdefault(name.rpartition(".")[0], []).extend(section(name, value))
    parts = [INTRODUCTION.strip()]
    for package, sections in packages.items():
        parts += [f"## {package}", *sections]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
