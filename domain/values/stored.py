"""Reads stored records without the checks that new input must pass.

A check may be tightened in any release, and what an earlier one recorded must still load. So a
stored record is parsed by its fields' types alone: constraints and "after" validators are left
out. "Before", "plain" and "wrap" validators do the parsing, and must never be tightened.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationInfo
from pydantic_core import SchemaValidator, core_schema

M = TypeVar("M", bound=BaseModel)

_set = object.__setattr__
_STORED = {"stored": True}
_CONSTRAINTS = {
    *("gt", "ge", "lt", "le", "multiple_of", "decimal_places", "max_digits"),
    *("min_length", "max_length", "pattern"),
}
_NESTED = (
    *("schema", "items_schema", "keys_schema", "values_schema", "definitions", "choices", "steps"),
    *("lax_schema", "strict_schema", "json_schema", "python_schema"),
)


def parse_stored(model: type[BaseModel], data: Any) -> Any:
    return _parser(model).validate_python(data, context=_STORED)


def is_stored(info: ValidationInfo) -> bool:
    """For a validator that chooses a model of its own, and must read it in the same way."""
    return info.context is _STORED


@cache
def _parser(model: type[BaseModel]) -> Any:
    model.model_rebuild()
    schema = model.__pydantic_core_schema__
    if not _has_checks(schema):  # Then pydantic's own is the same, and much quicker.
        return model.__pydantic_validator__
    return SchemaValidator(_unchecked(schema), {"title": model.__name__})


def _has_checks(schema: Any) -> bool:
    if isinstance(schema, list | tuple):
        return any(map(_has_checks, schema))
    return isinstance(schema, dict) and (
        schema.get("type") == "function-after"
        or not _CONSTRAINTS.isdisjoint(schema)
        or any(map(_has_checks, schema.values()))
    )


def _unchecked(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_unchecked(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    bare = {key: value for key, value in schema.items() if key not in _CONSTRAINTS}
    for key in bare.keys() & {*_NESTED, "fields"}:
        is_by_name = key in ("fields", "choices") and isinstance(bare[key], dict)
        bare[key] = (
            {name: _unchecked(each) for name, each in bare[key].items()}
            if is_by_name
            else _unchecked(bare[key])
        )
    reference = {"ref": bare["ref"]} if "ref" in bare else {}
    if bare.get("type") == "function-after":
        return bare["schema"] | reference
    if bare.get("type") == "model":
        # Pydantic would put the class's own validator here, with all its checks.
        fields = bare["schema"] | {"extra_behavior": bare["cls"].model_config.get("extra")}
        build = partial(_instance, bare["cls"])
        return core_schema.no_info_wrap_validator_function(build, fields, **reference)
    return bare


def _instance(model: type[BaseModel], data: Any, parse: Callable[[Any], Any]) -> BaseModel:
    if type(data) is not dict and isinstance(data, model):
        return data
    return assembled(model, *parse(data))


def assembled(model: type[M], fields: dict[str, Any], extra: Any, given: set[str]) -> M:
    """What `model_construct` makes, in a fraction of its time."""
    instance = object.__new__(model)
    _set(instance, "__dict__", fields)
    _set(instance, "__pydantic_extra__", extra)
    _set(instance, "__pydantic_fields_set__", given)
    _set(instance, "__pydantic_private__", None)
    return instance
