"""Follows a page of the manual as a reader would, block by block.

The words after a block's language say what the reader does with it:

    file=PATH     writes it to the file, or adds it to the end
    line=PATH     puts it in place of the line with the same key
    onto=LAKE     adds its keys to the study of an example, or of one in manual_lakes, and runs it
    into=LAKE/X   writes it as the file X of such a study, and runs that

A block without a language holds commands. The `python` blocks of a page share their names.
A `text` block holds part of what the last command or `python` block printed.
An `sh` block needs a shell, and has a test of its own. So has a `pycon` block, as a docstring's.
"""

import re
import shlex
import shutil
import tempfile
import tomllib
from pathlib import Path
from typing import NamedTuple

import tomli_w

from piscivore.examples import example_folders

from manual_lakes import LAKES
from support import command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


class Block(NamedTuple):
    language: str
    action: str
    target: str
    text: str


def blocks(page):
    found = re.findall(r"^```(\w*) ?(\w*)=?(\S*)\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S)
    assert 2 * len(found) == len(re.findall(r"^\s*```", page.read_text("utf-8"), re.M))
    return [Block(*each) for each in found]


class Reader:
    def __init__(self, capsys, serve):
        self.capsys, self.serve, self.printed = capsys, serve, ""
        self.namespace = {"__name__": "__main__"}

    def follow(self, block):
        if block.action:
            getattr(self, f"_{block.action}")(Path(block.target), block.text)
        elif block.language == "python":
            self.capsys.readouterr()
            exec(block.text, self.namespace)
            self.printed = self.capsys.readouterr().out
        elif block.language == "text":
            shown, printed = (" ".join(text.split()) for text in (block.text, self.printed))
            assert shown in printed, f"the page shows:\n{block.text}\nprinted:\n{self.printed}"
        elif block.language not in ("sh", "pycon"):
            assert not block.language, f"nothing says what to do with:\n{block.text}"
            for line in block.text.splitlines():
                self.run(*shlex.split(line, comments=True))

    def run(self, program, *arguments):
        assert program == "piscivore"
        if arguments[0] == "serve":
            self.serve(*arguments[1:])
        else:
            ran = command(self.capsys, *arguments)
            assert ran.status == 0, ran.err
            self.printed = ran.out

    def _file(self, path, text):
        path.parent.mkdir(exist_ok=True)
        with path.open("a", encoding="utf-8") as file:
            file.write(text)

    def _line(self, path, text):
        key = text.partition("=")[0]
        new, count = re.subn(f"^{key}=.*\n", text, path.read_text("utf-8"), flags=re.M)
        assert count == 1
        path.write_text(new, "utf-8")

    def _onto(self, study, text):
        path = _laid_out(study.parts[0]) / (study.parts[1:] or ["study.toml"])[0]
        keys = tomllib.loads(path.read_text("utf-8"))
        keys["scenarios"] = {}
        path.write_text(tomli_w.dumps(_merged(keys, tomllib.loads(text))), "utf-8")
        drawn = "[[uncertainty]]" in text or "[[measures]]" in text
        self.run("piscivore", "run", path, *["--draws", 2] * drawn)

    def _into(self, file, text):
        folder = _laid_out(file.parts[0])
        (folder / file.name).write_text(text, "utf-8")
        self.run("piscivore", "run", folder)


def _laid_out(name):
    folder = Path(tempfile.mkdtemp(dir=".")).resolve() / name
    if name in LAKES:
        LAKES[name](folder)
    else:
        shutil.copytree(example_folders()[name], folder)
    return folder


def _merged(keys, more):
    """A heading gains keys. Any other key is replaced."""
    headings = {name: keys[name] | each for name, each in more.items() if _is_heading(keys, name)}
    return keys | more | headings


def _is_heading(keys, name):
    return isinstance(keys.get(name), dict)
