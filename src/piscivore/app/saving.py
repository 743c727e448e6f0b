"""Saves a draft as an ordinary study. No table is overwritten, and the file's comments stay."""

import hashlib
import os
import re
import shutil
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w
import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Array, InlineTable

from piscivore.app.draft import StudyDraft
from piscivore.app.edits import Data, texts_in
from piscivore.errors import InputError, Place, quoted
from piscivore.study.folders import safe_name, staging_folder
from piscivore.tables.files import found_in

_TEXT_OR_COMMENT = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|(#[^\r\n]*)''', re.DOTALL
)


def save(draft: StudyDraft, name: str, home: Path) -> None:
    """`name` is a study file beside the user's own, or else a new folder in `home`."""
    if name != safe_name(name):
        raise InputError.at(
            Place("Save"), f"{quoted(name)} is not a plain name. Try {safe_name(name)}."
        )
    text = edited_text(draft.text, draft.saved, draft.data)
    named = {each for given in texts_in(draft.data) for each in (given, given.rpartition("#")[0])}
    tables = {name: file for name, file in draft.unsaved.items() if name in named}
    try:
        if draft.folder is None:
            path = draft.path.with_name(name if name.lower().endswith(".toml") else f"{name}.toml")
            _check_free(path, draft)
            _write(path, text, tables)
        else:
            path = _copy(draft, draft.folder, home / name, text, tables)
            draft.name = name
    except OSError as error:
        raise InputError.at(
            Place(name), f"cannot be written ({error.strerror or error})."
        ) from None
    draft.path, draft.folder, draft.model = path, None, None
    draft.text, draft.saved, draft.gesture = text, draft.data, None
    draft.digest = hashlib.sha256(text.encode()).hexdigest()
    draft.unsaved = {name: file for name, file in draft.unsaved.items() if name not in tables}


def _check_free(path: Path, draft: StudyDraft) -> None:
    if not path.exists():
        return
    if path != draft.path:
        raise InputError.at(Place(path.name), "exists already. Choose another name.")
    if hashlib.sha256(path.read_bytes()).hexdigest() != draft.digest:
        message = "was changed in another tab or program since you opened it."
        raise InputError.at(Place(path.name), f"{message} Save under another name to keep both.")


def _copy(
    draft: StudyDraft, source: Path, folder: Path, text: str, tables: dict[str, Path]
) -> Path:
    if os.path.lexists(folder):
        raise InputError.at(Place(folder.name), "exists already. Choose another name.")
    inner = draft.path.relative_to(source)
    with staging_folder(folder) as copy:
        # An installed example may be read-only, so no permissions are copied.
        for file in filter(Path.is_file, source.rglob("*")):
            (target := copy / file.relative_to(source)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
        _write(copy / inner, text, tables)
        copy.rename(folder)
    return folder.resolve() / inner


def _write(path: Path, text: str, tables: dict[str, Path]) -> None:
    """The study file comes last and at once, so that it never names a table that is not there."""
    for name, file in tables.items():
        if not (target := found_in(path.parent, name)).exists():
            target.parent.mkdir(exist_ok=True)
            shutil.copyfile(file, target)
        elif target.read_bytes() != file.read_bytes():
            raise InputError.at(
                Place(name), "exists already, and holds another table. Move it away."
            )
    with staging_folder(path) as folder:
        (new := folder / path.name).write_bytes(text.encode())
        if path.exists():
            shutil.copymode(path, new)
        new.replace(path)


def edited_text(text: str, before: Data, after: Data) -> str:
    """A study file with only those keys rewritten that differ."""
    if before == after:
        return text
    new = _in_place(text.replace("\r\n", "\n"), before, after) or tomli_w.dumps(after)
    if lost := [each for each in _comments(text) if each not in _comments(new)]:
        new = "\n".join([new.rstrip("\n"), "", *lost, ""])
    return new.replace("\n", "\r\n") if "\r\n" in text else new


def _in_place(text: str, before: Data, after: Data) -> str | None:
    """None for a layout, such as scenarios in dotted keys, that would not read back as meant."""
    with suppress(TOMLKitError, ValueError):
        _update(document := tomlkit.parse(text), before, after, depth=0)
        read = tomllib.loads(new := tomlkit.dumps(document))
        if read == after and [*read.get("scenarios", ())] == [*after.get("scenarios", ())]:
            return new
    return None


def toml_text(value: Any) -> str:
    return "" if value is None else str(_inline(value).as_string())


def _comments(text: str) -> list[str]:
    return [comment.rstrip() for comment in _TEXT_OR_COMMENT.findall(text) if comment]


def _update(table: Any, before: Data, after: Data, depth: int) -> None:
    for key, value in after.items():
        old = before.get(key)
        if old == value:
            continue
        headed = not isinstance(table, InlineTable) and (depth == 0 or "changes" in _keys(value))
        if isinstance(old, dict) and isinstance(value, dict):
            _update(table[key], old, value, depth + 1)
            if key == "scenarios" and depth == 0:
                _put_in_order(table[key], [*value])
        elif isinstance(value, dict) and headed:
            inner = tomlkit.table(is_super_table=key == "scenarios" and depth == 0)
            _update(inner, {}, value, depth + 1)
            table[key] = inner
            if depth:
                inner.add(tomlkit.nl())
        else:
            table[key] = item = _inline(value)
            if key == "changes" and isinstance(item, Array) and not isinstance(table, InlineTable):
                item.multiline(bool(value))
    for key in before.keys() - after.keys():
        del table[key]


def _put_in_order(table: Any, names: list[str]) -> None:
    for position, name in enumerate(names):
        if [*table][position] != name:
            for later in names[position:]:
                table[later] = table.pop(later)
            return


def _keys(value: Any) -> list[str]:
    return [*value] if isinstance(value, dict) else []


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(k).as_string()} = {toml_text(v)}" for k, v in value.items())
        return tomlkit.value(f"{{ {', '.join(pairs)} }}" if value else "{}")
    if isinstance(value, list):
        return tomlkit.value(f"[{', '.join(map(toml_text, value))}]")
    return tomlkit.item(value)
