"""Edits to the keys of a study file. Each gives new keys, so that the old ones serve for undo."""

from collections.abc import Collection, Iterator
from itertools import count
from typing import Any, TypeAlias

from piscivore.analyses.interface import BASELINE
from piscivore.errors import InputError, Place, quoted
from piscivore.models.wording import plain
from piscivore.study.document import key_parts, value_at, with_value

Data: TypeAlias = dict[str, Any]

_LONGEST_NAME = 60
_OWN_LISTS = ("scenarios", "sweeps")  # no part of the baseline


def scenarios(data: Data) -> Data:
    return {BASELINE: {}, **data.get("scenarios", {})}


def lineage(data: Data, name: str) -> list[str]:
    """The scenarios whose changes make this one, the earliest first."""
    known, found = scenarios(data), list[str]()
    while name != BASELINE and name in known and name not in found:
        found.insert(0, name)
        name = known[name].get("based_on", BASELINE)
    return found


def all_changes(data: Data, name: str) -> list[Data]:
    """Everything by which a scenario differs from the baseline."""
    known = scenarios(data)
    return [change for each in lineage(data, name) for change in known[each].get("changes", [])]


def with_changes(data: Data, name: str, changes: list[Data]) -> Data:
    """The scenario stays based on another only while it keeps all the changes of that one."""
    own = dict(scenarios(data).get(name, {}))
    inherited = all_changes(data, own.get("based_on", BASELINE))
    if changes[: len(inherited)] == inherited:
        return _with_scenario(data, name, own | {"changes": changes[len(inherited) :]})
    del own["based_on"]
    return _with_scenario(data, name, own | {"changes": changes})


def added(changes: list[Data], new: Data) -> list[Data]:
    """A new table goes before the changes to its cells, which it would otherwise undo."""
    if "table" not in new or "column" in new:
        return [*changes, new]
    same = [
        at
        for at, each in enumerate(changes)
        if (each.get("study"), each.get("table")) == (new.get("study"), new["table"])
    ]
    whole = [at for at in same if "column" not in changes[at]]
    at = whole[-1] if whole else min(same, default=len(changes))
    return [*changes[:at], new, *changes[at + bool(whole) :]]


def copied(data: Data, name: str, on_top: bool) -> tuple[Data, str]:
    """The keys with a copy of a scenario, and the copy's name. One `on_top` is based on it."""
    names = (f"my_scenario_{number}" if number > 1 else "my_scenario" for number in count(1))
    new = next(each for each in names if not _taken(data, each))
    own = {"based_on": name} if on_top else scenarios(data)[name]
    base = {"based_on": own["based_on"]} if own.get("based_on", BASELINE) != BASELINE else {}
    return _with_scenario(data, new, base | {"changes": own.get("changes", [])}), new


def renamed(data: Data, old: str, typed: str) -> tuple[Data, str]:
    new, place = "_".join(typed.split()), Place("Name")
    if not 0 < len(new) <= _LONGEST_NAME:
        raise InputError.at(place, f"a scenario's name has from 1 to {_LONGEST_NAME} characters.")
    if _taken(without(data, old), new):
        raise InputError.at(place, f"there is a scenario {quoted(typed)} already.")

    def rebased(own: Data) -> Data:
        return own | {"based_on": new} if own.get("based_on") == old else own

    found = {new if name == old else name: rebased(own) for name, own in data["scenarios"].items()}
    if "sweeps" in data:
        data = data | {"sweeps": {name: rebased(own) for name, own in data["sweeps"].items()}}
    return data | {"scenarios": found}, new


def described(data: Data, name: str, text: str) -> Data:
    own = {key: value for key, value in scenarios(data)[name].items() if key != "description"}
    return _with_scenario(data, name, ({"description": text} if text else {}) | own)


def without(data: Data, *names: str) -> Data:
    """Scenarios that were based on these keep their numbers. Sweeps that were are left out."""
    if "sweeps" in data:
        sweeps = data["sweeps"].items()
        data = data | {"sweeps": {k: v for k, v in sweeps if v.get("based_on") not in names}}
    kept = {}
    for name, own in data.get("scenarios", {}).items():
        if own.get("based_on") in names:
            own = own | {"changes": all_changes(data, name)}
            del own["based_on"]
        if name not in names:
            kept[name] = own
    rest = {key: value for key, value in data.items() if key != "scenarios"}
    return data | {"scenarios": kept} if kept else rest


def with_key(data: Data, key: str, value: Any) -> Data:
    """A dotted key of the baseline. None takes it out."""
    if value is not None:
        return with_value(data, key, value, Place("Settings"))
    first, *rest = key_parts(key)
    inner = with_key(data.get(first, {}), dotted(*rest), None) if rest else None
    return data | {first: inner} if inner else {k: v for k, v in data.items() if k != first}


def dotted(*parts: str) -> str:
    return ".".join(f'"{part}"' if "." in part else part for part in parts)


def baseline_edits(before: Data, after: Data) -> list[tuple[str, Any]]:
    """The settings and tables that differ, each with its new value."""
    keys = dict.fromkeys([*_keys(before), *_keys(after)])
    found = [(key, value_at(after, key)) for key in keys]
    return [(key, value) for key, value in found if value != value_at(before, key)]


def texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from texts_in(each)


def _keys(data: Data, above: Collection[str] = ()) -> Iterator[str]:
    for key, value in data.items():
        if isinstance(value, dict) and "tables" not in above:
            yield from _keys(value, [*above, key]) if above or key not in _OWN_LISTS else ()
        else:
            yield dotted(*above, key)


def _taken(data: Data, name: str) -> bool:
    return plain(name).casefold() in {plain(each).casefold() for each in scenarios(data)}


def _with_scenario(data: Data, name: str, own: Data) -> Data:
    return data | {"scenarios": {**data.get("scenarios", {}), name: own}}
