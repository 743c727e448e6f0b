"""Reads a study file's TOML, as any editor saves it, and sets keys in it."""

import copy
import hashlib
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from piscivore.errors import InputError, Place, quoted
from piscivore.tables.frames import is_frame
from piscivore.tables.text import encoding_of

MOST_BYTES = 10_000_000
_POSITION = re.compile(r" \(at line (\d+), column \d+\)")


def read_document(path: Path, place: Place) -> tuple[dict[str, Any], str]:
    """The file's keys, and its SHA-256."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError.at(
                place, f"is over the {MOST_BYTES // 10**6} MB that a study file may take."
            )
        text = path.read_text(encoding_of(path, place))
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError as error:
        raise InputError.at(place, f"cannot be read ({error.strerror}).") from None
    try:
        return tomllib.loads(text), digest
    except RecursionError:
        raise InputError.at(place, "is nested too deeply.") from None
    except ValueError as error:
        position = _POSITION.search(str(error))
        line = text.split("\n")[int(position[1]) - 1] if position else ""
        advice = f" The line is {quoted(line.strip())}." if line.strip() else ""
        if "\\" in line:
            advice += " In double quotes a backslash is special: write paths with / instead."
        elif "\xa0" in line:
            advice += " It holds a no-break space, as pasted text may. Type the spaces again."
        elif re.search("[“”‘’]", line):
            advice += ' Use straight quotation marks ("), not curly ones.'
        line_place = Place(place.file, key=f"line {position[1]}" if position else "")
        raise InputError.at(
            line_place, f"is not valid TOML: {_POSITION.sub('', str(error))}.{advice}"
        ) from None


def parse_assignment(text: str) -> tuple[str, Any]:
    """`KEY=VALUE`, whose value is read as TOML, or else as text."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError.at(Place("--set"), f"is {quoted(text)}, expected KEY=VALUE.")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key.strip(), value.strip()


def key_parts(key: str) -> list[str]:
    """The names in a dotted key. One that holds a dot stands in quotation marks."""
    return [
        part.strip().strip("\"'") for part in re.findall(r"""\s*"[^"]*"|\s*'[^']*'|[^.]+""", key)
    ]


def value_at(data: Any, key: str) -> Any:
    for part in key_parts(key):
        data = data.get(part) if isinstance(data, Mapping) else None
    return data


def with_value(data: Mapping[str, Any], key: str, value: Any, place: Place) -> dict[str, Any]:
    updated = dict(data)
    inner: Any = updated
    *path, last = key_parts(key) or [""]
    for part in path:
        # A table named by its path alone may be given hints, as in tables.diet.decimal.
        if path[0] == "tables" and isinstance(inner.get(part), str):
            inner[part] = {"file": inner[part]}
        elif path[0] == "tables" and is_frame(inner.get(part)):
            inner[part] = {"frame": inner[part]}
        # Only the tables on the way are copied. The rest is shared, and nothing changes it.
        inner[part] = copy.copy(inner.get(part, {}))
        if not isinstance(inner := inner[part], dict):
            raise InputError.at(
                place, f"{quoted(key)} cannot be set, as {part} has no keys within it."
            )
    inner[last] = value
    return updated
