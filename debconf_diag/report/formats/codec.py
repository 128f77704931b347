"""Results to JSON values and back, led by their dataclasses."""

import dataclasses
import enum
import types
import typing
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, Literal, TypeVar

T = TypeVar("T")
Extras = Mapping[type, Callable[[Any], dict[str, Any]]]


class ShapeError(ValueError):
    """A JSON value is not what its place calls for."""


def encoder(extras: Extras) -> Callable[[Any], dict[str, Any]]:
    """A `default` for `json.dumps`. `extras` gives further keys for the values of some classes."""

    def encode(value: Any) -> dict[str, Any]:
        extra = extras.get(type(value))
        return {**extra(value), **vars(value)} if extra else vars(value)

    return encode


@cache
def field_types(cls: type) -> dict[str, Any]:
    return typing.get_type_hints(cls)


def is_required(field: "dataclasses.Field[Any]") -> bool:
    return field.default is dataclasses.MISSING


def decode(cls: type[T], value: Any) -> T:
    """Keys that the class does not know are ignored, and those with a default may be absent."""
    return typing.cast(T, _decode(cls, value, "report"))


def _decode(kind: Any, value: Any, path: str) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        return None if value is None else _decode(_alternative(arguments, value), value, path)
    if origin is Literal:
        if value not in arguments:
            raise ShapeError(f"{path} must be one of {', '.join(map(str, arguments))}")
        return value
    if isinstance(kind, enum.EnumType):
        return kind(_decode(Literal[*(member.value for member in typing.cast(Any, kind))], value, path))
    expected = list if origin is tuple else dict if dataclasses.is_dataclass(kind) else kind
    if type(value) is not expected:
        raise ShapeError(f"{path} must be of type {expected.__name__}")
    value = typing.cast(Any, value)
    if expected is list:
        return tuple(_decode(arguments[0], item, f"{path}[{number}]") for number, item in enumerate(value))
    if expected is not dict:
        return value
    values = {}
    for field in dataclasses.fields(kind):
        if field.name in value:
            values[field.name] = _decode(
                field_types(kind)[field.name], value[field.name], f"{path}.{field.name}"
            )
        elif is_required(field):
            raise ShapeError(f"{path} has no {field.name}")
    return kind(**values)


def _alternative(kinds: tuple[Any, ...], value: Any) -> Any:
    """Of several classes, the one whose first key the value has."""
    for kind in filter(dataclasses.is_dataclass, kinds):
        if isinstance(value, dict) and dataclasses.fields(kind)[0].name in value:
            return kind
    return kinds[0]
