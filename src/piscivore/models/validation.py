"""Checks keys against a model, and words the faults for a person."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from piscivore.errors import InputError, Place, Problem, quoted, suggestion

Model = TypeVar("Model", bound=BaseModel)

_KINDS = {
    "dict_type": "keys in braces or under a [heading]",
    "model_type": "keys in braces or under a [heading]",
    "list_type": "a list in square brackets",
    "string_type": "text in quotation marks",
    "int_type": "a whole number",
    "float_type": "a number",
    "bool_type": "true or false",
}


def validate_settings(
    model: type[Model], data: Any, place: Place, others: Sequence[str] = ()
) -> Model:
    """`others` are keys that may stand beside the model's, and so may be what was meant."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        problems: dict[str, Problem] = {}
        for error in failure.errors():
            key = _key(place.key, data, error["loc"], error["type"] == "missing")
            problem = Problem(replace(place, key=key), _message(error, model, others))
            problems.setdefault(key, problem)
        raise InputError(*problems.values()) from None


def _key(key: str, data: Any, path: Sequence[str | int], missing: bool) -> str:
    """The path as it stands in the file, without the names that pydantic gives to alternatives."""
    for at, part in enumerate(path):
        if isinstance(data, list) and isinstance(part, int):
            key, data = f"{key}[{part + 1}]", data[part]
        elif isinstance(data, Mapping) and (part in data or (missing and at == len(path) - 1)):
            key, data = f"{key}.{part}".lstrip("."), data.get(part)
    return key


def _message(error: Mapping[str, Any], model: type[BaseModel], others: Sequence[str]) -> str:
    kind, text = error["type"], str(error["msg"])
    if kind == "missing":
        return "is missing."
    if kind == "extra_forbidden":
        fields = _model_at(model, error["loc"][:-1]).model_fields
        known = [each.alias or name for name, each in fields.items()]
        known += others if len(error["loc"]) == 1 else ()
        name = str(error["loc"][-1])
        if len(error["loc"]) > 1 and name in others:
            return "is not a key here. Move it above the file's first [heading]."
        return f"is not a known key. {suggestion(name, known)}"
    if kind == "list_type" and isinstance(error["input"], Mapping) and len(error["loc"]) == 1:
        return f"is a list, so each of its entries is headed [[{error['loc'][0]}]]."
    if kind == "value_error":
        return f"{text.removeprefix('Value error, ')}."
    expected = _KINDS.get(kind) or text.removeprefix("Input should be ").replace(
        " after validation", ""
    )
    joint = ", expected" if kind in _KINDS or text.startswith("Input should be") else "."
    return f"is {quoted(error['input'])}{joint} {expected}."


def limits_of(model: type[BaseModel], path: Sequence[str]) -> tuple[tuple[float, float], bool]:
    """The least and the greatest number that a key takes, and whether it must be whole."""
    field = _model_at(model, path[:-1]).model_fields.get(path[-1]) if path else None
    if field is None:
        return (-math.inf, math.inf), False
    options = [field.annotation, *get_args(field.annotation)]
    rules = [*field.metadata]
    for inner in (each for option in options for each in getattr(option, "__metadata__", ())):
        rules += getattr(inner, "metadata", [inner])
    whole = int in options and float not in options
    given = {n: getattr(r, n) for r in rules for n in ("ge", "gt", "le", "lt") if hasattr(r, n)}
    step = 1 if whole else 1e-12
    low = given.get("ge", given.get("gt", -math.inf) + step)
    return (low, given.get("le", given.get("lt", math.inf) - step)), whole


def _model_at(model: type[BaseModel], path: Sequence[str | int]) -> type[BaseModel]:
    for part in path:
        if part in model.model_fields:
            model = next(_models_in(model.model_fields[str(part)].annotation), model)
    return model


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if (
        not get_args(annotation)
        and isinstance(annotation, type)
        and issubclass(annotation, BaseModel)
    ):
        yield annotation
    for inner in get_args(annotation):
        yield from _models_in(inner)
