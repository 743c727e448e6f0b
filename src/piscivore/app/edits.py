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
    by_name, names = scenarios(data), list[str]()
    while name != BASELINE and name in by_name and name not in names:
        names.insert(0, name)
        name = by_name[name].get("based_on", BASELINE)
    return names


def all_changes(data: Data, name: str) -> list[Data]:
    """Everything by which a scenario differs from the baseline."""
    by_name = scenarios(data)
    return [
        change
        for ancestor in lineage(data, name)
        for change in by_name[ancestor].get("changes", [])
    ]


def with_changes(data: Data, name: str, changes: list[Data]) -> Data:
    """The scenario stays based on another only while it keeps all the changes of that one."""
    scenario = dict(scenarios(data).get(name, {}))
    inherited = all_changes(data, scenario.get("based_on", BASELINE))
    if changes[: len(inherited)] == inherited:
        return _with_scenario(data, name, scenario | {"changes": changes[len(inherited) :]})
    del scenario["based_on"]
    return _with_scenario(data, name, scenario | {"changes": changes})


def add_change(changes: list[Data], new: Data) -> list[Data]:
    """Append a change, but put a table's replacement before the changes to its cells."""
    if "table" not in new or "column" in new:
        return [*changes, new]
    same = [
        index
        for index, change in enumerate(changes)
        if (change.get("study"), change.get("table")) == (new.get("study"), new["table"])
    ]
    replacements = [index for index in same if "column" not in changes[index]]
    index = replacements[-1] if replacements else min(same, default=len(changes))
    return [*changes[:index], new, *changes[index + bool(replacements) :]]


def copy_scenario(data: Data, name: str, on_top: bool) -> tuple[Data, str]:
    """The keys with a copy of a scenario, and the copy's name. One `on_top` is based on it."""
    names = (f"my_scenario_{number}" if number > 1 else "my_scenario" for number in count(1))
    new = next(name for name in names if not _is_name_taken(data, name))
    scenario = {"based_on": name} if on_top else scenarios(data)[name]
    base = (
        {"based_on": scenario["based_on"]} if scenario.get("based_on", BASELINE) != BASELINE else {}
    )
    return _with_scenario(data, new, base | {"changes": scenario.get("changes", [])}), new


def rename_scenario(data: Data, old: str, typed: str) -> tuple[Data, str]:
    new, place = "_".join(typed.split()), Place("Name")
    if not 0 < len(new) <= _LONGEST_NAME:
        raise InputError.at(place, f"a scenario's name has from 1 to {_LONGEST_NAME} characters.")
    if _is_name_taken(remove_scenarios(data, old), new):
        raise InputError.at(place, f"there is a scenario {quoted(typed)} already.")

    def rebase(entry: Data) -> Data:
        return entry | {"based_on": new} if entry.get("based_on") == old else entry

    by_name = {
        new if name == old else name: rebase(entry) for name, entry in data["scenarios"].items()
    }
    if "sweeps" in data:
        data = data | {"sweeps": {name: rebase(entry) for name, entry in data["sweeps"].items()}}
    return data | {"scenarios": by_name}, new


def describe_scenario(data: Data, name: str, text: str) -> Data:
    scenario = {key: value for key, value in scenarios(data)[name].items() if key != "description"}
    return _with_scenario(data, name, ({"description": text} if text else {}) | scenario)


def remove_scenarios(data: Data, *names: str) -> Data:
    """Remove scenarios and their sweeps. Scenarios based on them inherit their changes."""
    if "sweeps" in data:
        sweeps = data["sweeps"].items()
        data = data | {"sweeps": {k: v for k, v in sweeps if v.get("based_on") not in names}}
    kept = {}
    for name, scenario in data.get("scenarios", {}).items():
        if scenario.get("based_on") in names:
            scenario = scenario | {"changes": all_changes(data, name)}
            del scenario["based_on"]
        if name not in names:
            kept[name] = scenario
    rest = {key: value for key, value in data.items() if key != "scenarios"}
    return data | {"scenarios": kept} if kept else rest


def with_key(data: Data, key: str, value: Any) -> Data:
    """Set a dotted key of the baseline, or remove it if `value` is None."""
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
    values = [(key, value_at(after, key)) for key in keys]
    return [(key, value) for key, value in values if value != value_at(before, key)]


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


def _is_name_taken(data: Data, name: str) -> bool:
    return plain(name).casefold() in {plain(each).casefold() for each in scenarios(data)}


def _with_scenario(data: Data, name: str, scenario: Data) -> Data:
    return data | {"scenarios": {**data.get("scenarios", {}), name: scenario}}
