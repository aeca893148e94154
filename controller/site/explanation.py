"""pydantic's errors, reworded for the person who edits the file."""

import re
from collections.abc import Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, Tag, ValidationError
from pydantic_core import ErrorDetails

from controller.site.problems import (
    MOST_EXPLAINED,
    Key,
    Problem,
    Refusal,
    closest,
    shorten,
    suggest,
)

_TABLE = ("this must be a table", "Write it under a [heading], or as { key = value }.")
_LIST = ("this must be a list", "Write it as [a, b], or each entry under a [[double heading]].")
_WHOLE = ("this must be a whole number", "Write it without quotes, a unit or a decimal point.")
_NUMBER = ("this must be a plain number", "Write it without quotes or a unit, as in 0.5.")
_BOOLEAN = ("this must be true or false", "")
_FIXED = {
    **dict.fromkeys(["model_type", "model_attributes_type", "dict_type"], _TABLE),
    **dict.fromkeys(["tuple_type", "list_type", "frozen_set_type"], _LIST),
    **dict.fromkeys(["int_type", "int_parsing", "int_from_float"], _WHOLE),
    **dict.fromkeys(["float_type", "float_parsing", "finite_number"], _NUMBER),
    **dict.fromkeys(["bool_type", "bool_parsing"], _BOOLEAN),
    "string_type": ("this must be text", "Put it in quotes."),
    "string_too_short": ("this must not be empty", ""),
}


def explain(error: ValidationError, root: type[BaseModel]) -> list[Problem]:
    """One problem for each mistake, where pydantic may report several."""
    errors = error.errors(include_url=False)[:MOST_EXPLAINED]
    located = [(*_locate(root, each["loc"]), each) for each in errors]
    parents = {key[:length] for key, _, _ in located for length in range(len(key))}
    misspelt = {
        (*key[:-1], closest(str(key[-1]), table.model_fields))
        for key, table, details in located
        if table and details["type"] == "extra_forbidden"
    }
    problems: dict[tuple[Key, str], Problem] = {}
    for key, table, details in located:
        kind = details["type"]
        if (kind == "missing" and key in misspelt) or (kind == "too_short" and key in parents):
            continue
        problem = _retell(key, table, details)
        problems.setdefault((problem.key, problem.cause if kind == "value_error" else ""), problem)
    return list(problems.values())


def _retell(key: Key, table: type[BaseModel] | None, details: ErrorDetails) -> Problem:
    kind, context = details["type"], details.get("ctx", {})
    fields = table.model_fields if table else {}
    if isinstance(refusal := context.get("error"), Refusal):
        return refusal.problem._replace(key=key + refusal.problem.key)
    if kind == "value_error":
        return Problem(key, str(context.get("error", details["msg"])))
    if kind == "extra_forbidden":
        return Problem(key, "there is no such key", suggest(str(key[-1]), fields))
    if kind == "missing":
        field = fields.get(str(key[-1]))
        about = field.description if field else None
        return Problem(key, "this is required but missing", f"Add it. {about or ''}")
    if kind.startswith("union_tag"):
        key += (context["discriminator"].strip("'"),)
        if kind == "union_tag_not_found":
            return Problem(key, "this is required but missing", "Add it, to say which kind.")
        return _not_a_choice(key, context["tag"], context["expected_tags"])
    if kind in ("literal_error", "enum"):
        return _not_a_choice(key, details["input"], context["expected"])
    if kind in _FIXED:
        return Problem(key, *_FIXED[kind])
    cause = re.sub(r"^\w+ should", "this must", details["msg"]).replace(" after validation", "")
    return Problem(key, cause[:1].lower() + cause[1:])


def _not_a_choice(key: Key, given: object, expected: str) -> Problem:
    choices = [choice.strip("'") for choice in re.split(r", | or ", expected)]
    if isinstance(given, str) and given.strip() in re.split(r", | or ", expected):
        return Problem(key, "this must be a number", f"Drop the quotes: write {given.strip()}.")
    if not isinstance(given, str) and str(given) in choices:
        return Problem(key, *_FIXED["string_type"])
    return Problem(key, f"'{shorten(str(given))}' is not a choice", suggest(str(given), choices))


def _locate(root: type[BaseModel], location: Key) -> tuple[Key, type[BaseModel] | None]:
    """The key in the file, without the names of union members, and the table that holds it."""
    key: Key = ()
    table: type[BaseModel] | None = None
    options: list[Any] = [root]
    for part in location:
        if len(options) > 1:
            options = [option for option in options if part in _tags(option)][:1]
            continue
        if part == "[key]":
            break
        key += (part,)
        current = _bare(options[0]) if options else None
        table = current if isinstance(current, type) and issubclass(current, BaseModel) else None
        if table:
            field = table.model_fields.get(str(part))
            options = list(_members(field.annotation)) if field else []
        else:
            inner = [argument for argument in get_args(current) if argument is not ...]
            options = list(_members(inner[-1])) if inner else []
    return key, table


def _bare(annotation: Any) -> Any:
    return get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation


def _members(annotation: Any) -> Iterator[Any]:
    if get_origin(_bare(annotation)) in (Union, UnionType):
        for member in get_args(_bare(annotation)):
            yield from _members(member)
    elif annotation is not NoneType:
        yield annotation


def _tags(member: Any) -> list[object]:
    """The names by which pydantic may refer to this member of a union."""
    tags: list[object] = [each.tag for each in get_args(member) if isinstance(each, Tag)]
    model = _bare(member)
    tags.append(getattr(model, "__name__", None))
    for field in getattr(model, "model_fields", {}).values():
        if get_origin(field.annotation) is Literal:
            tags += get_args(field.annotation)
    return tags
