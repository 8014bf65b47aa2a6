"""Validated settings that describe themselves, so that files, forms and tuning share one definition."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints, ValidationError, model_validator
from pydantic.fields import FieldInfo

from kreef import capacity
from kreef.errors import InputError, unknown, within

Model = TypeVar("Model", bound=BaseModel)
Kind = Literal["number", "integer", "flag", "choice", "text", "by_year", "numbers"]
PERCENT = "%"  # the unit of a setting that is stored as a fraction and shown in percent
_KINDS: dict[Any, Kind] = {
    float: "number",
    int: "integer",
    bool: "flag",
    Literal: "choice",
    dict: "by_year",
    list: "numbers",
}


def _printable(text: str) -> str:
    found = re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", text)
    if found:
        raise InputError(f"holds an invisible control character ({found[0]!r}). Type it again.")
    return text


Name = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=capacity.NAME_LENGTH),
    AfterValidator(_printable),
]
Note = Annotated[str, StringConstraints(max_length=capacity.NOTE_LENGTH), AfterValidator(_printable)]
Weight = Annotated[float, Field(ge=0, le=1e6)]


def setting(
    default: Any = ...,
    *,
    label: str,
    help: str,
    unit: str = "",
    group: str = "",
    keys: Sequence[str] = (),
    choices: Mapping[str, str] | None = None,
    span: tuple[float, float] | None = None,
    assumed: bool = False,
    **constraints: Any,
) -> Any:
    """A pydantic field with what a form needs.

    `keys` are the allowed keys of a `dict[str, float]`, and keys left out keep their default. A dict
    without `keys` is by year. `choices` labels the values of a `Literal`. `span` is the range that tuning
    and sweeps try first. `assumed` marks a default that has no published source.
    """
    extra: dict[str, Any] = {
        "unit": unit,
        "group": group,
        "keys": list(keys),
        "assumed": assumed,
        "choices": dict(choices or {}),
        "span": span,
    }
    return Field(default, title=label, description=help, json_schema_extra=extra, **constraints)


def _extra(field: FieldInfo) -> dict[str, Any]:
    return field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}


class Settings(BaseModel):
    """Base of every group of settings. A validator raises `InputError(problem, key)`."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _complete_tables(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = dict(data)
        fields = cls.model_fields
        for key, value in data.items():
            if key not in fields:
                raise unknown("key", key, fields)
            field = fields[key]
            keys = _extra(field).get("keys")
            if keys and isinstance(value, dict):
                with within(key):
                    for part in value:
                        if part not in keys:
                            raise unknown("key", part, keys)
                data[key] = {**field.default, **value}
        return data

    def __hash__(self) -> int:
        return hash(self.model_dump_json())


@dataclass(frozen=True)
class Setting:
    """One value that a user can set. An entry of a table has a dotted key, as in `area_caps.A1E`."""

    key: str
    label: str
    help: str
    unit: str
    group: str
    kind: Kind
    default: Any
    optional: bool
    bounds: dict[str, float]  # by pydantic's names: ge, gt, le, lt
    choices: dict[str, str]
    span: tuple[float, float] | None
    assumed: bool

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "integer")


def shown_value(setting: Setting, value: float) -> float:
    """A setting in the unit of its form."""
    return float(f"{100 * value:.12g}") if setting.unit == PERCENT else value


def stored_value(setting: Setting, value: float) -> float:
    return float(f"{value / 100:.14g}") if setting.unit == PERCENT else value


def _unwrap(annotation: Any) -> tuple[Any, list[Any]]:
    """The type inside `X | None` and `Annotated[X, ...]`, with the constraints found on the way."""
    if get_origin(annotation) in (Union, UnionType):
        return _unwrap(next(arg for arg in get_args(annotation) if arg is not NoneType))
    if get_origin(annotation) is Annotated:
        inner, *marks = get_args(annotation)
        constraints: list[Any] = []
        for mark in marks:
            constraints += getattr(mark, "metadata", [mark])  # a `Field` holds its own as metadata
        return inner, constraints
    return annotation, []


def _bounds(marks: Sequence[Any]) -> dict[str, float]:
    bounds = {}
    for mark in marks:
        for name in ("ge", "gt", "le", "lt"):
            if hasattr(mark, name):
                bounds[name] = getattr(mark, name)
    return bounds


def describe(model: type[BaseModel]) -> list[Setting]:
    """Every setting of a pydantic model, in order."""
    found = []
    for key, field in model.model_fields.items():
        extra = _extra(field)
        annotation, marks = _unwrap(field.annotation)
        kind = _KINDS.get(get_origin(annotation) or annotation, "text")
        options = get_args(annotation) if kind == "choice" else ()
        entry = Setting(
            key=key,
            label=field.title or key.replace("_", " ").capitalize(),
            help=field.description or "",
            unit=extra.get("unit", ""),
            group=extra.get("group", ""),
            kind=kind,
            default=None if field.is_required() else field.get_default(call_default_factory=True),
            optional=not field.is_required(),
            bounds=_bounds([*field.metadata, *marks]),
            choices={option: extra.get("choices", {}).get(option, option) for option in options},
            span=extra.get("span"),
            assumed=extra.get("assumed", False),
        )
        if not extra.get("keys"):
            found.append(entry)
            continue
        _, value_type = get_args(annotation)
        _, value_marks = _unwrap(value_type)
        entry = replace(entry, kind="number", bounds=_bounds(value_marks))
        found += [
            replace(entry, key=entry_key(key, part), label=f"{entry.label}, {part}", default=entry.default.get(part))
            for part in extra["keys"]
        ]
    return found


_PROBLEMS = {
    "missing": "is needed. Add it.",
    "greater_than": "must be above {gt:g}, not {input!r}.",
    "greater_than_equal": "must be at least {ge:g}, not {input!r}.",
    "less_than": "must be below {lt:g}, not {input!r}.",
    "less_than_equal": "must be at most {le:g}, not {input!r}.",
    "finite_number": "must be a finite number, not {input!r}.",
    "float_type": "must be a number without quotes, such as 1.25, not {input!r}.",
    "int_type": "must be a whole number without quotes, not {input!r}.",
    "bool_type": "must be true or false, not {input!r}.",
    "string_type": "must be text in quotes, not {input!r}.",
    "string_too_short": "must not be empty.",
    "string_too_long": "must have at most {max_length} characters.",
    "literal_error": "must be {expected}, not {input!r}.",
    "dict_type": "must be a table, such as {{ key = 1 }}, not {input!r}.",
    "model_type": "must be a table, such as {{ key = 1 }}, not {input!r}.",
    "list_type": "must be a list, not {input!r}.",
    "too_long": "may have at most {max_length} entries, not {actual_length}.",
}


def validate(model: type[Model], data: Any) -> Model:
    """Build `model` from plain data, or raise an `InputError` for the first thing wrong with it."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        error = failure.errors()[0]
    path = [str(part + 1) if isinstance(part, int) else part for part in error["loc"]]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        path += cause.place
        problem = cause.problem
    elif error["type"] in _PROBLEMS:
        problem = _PROBLEMS[error["type"]].format(input=error["input"], **error.get("ctx", {}))
        field = model.model_fields.get(path[0]) if path else None
        if field and _extra(field).get("unit") == PERCENT and error["type"].startswith("less"):
            problem += " Write a fraction: 0.05 is 5%."
    else:
        problem = error["msg"].removeprefix("Value error, ")
    if path:
        raise InputError(problem, ".".join(path))
    raise InputError(problem)


def validate_own_keys(model: type[Model], data: Mapping[str, Any]) -> Model:
    """Build `model` from those keys of `data` that it has."""
    fields = model.model_fields
    return validate(model, {key: value for key, value in data.items() if key in fields})


def check_format(data: Mapping[str, Any], newest: int) -> None:
    """Refuse a stored document whose format version is missing, or newer than this release knows."""
    version = data.get("format")
    if version is None:
        raise InputError(f"is needed. Add the line: format = {newest}", "format")
    if isinstance(version, int) and version > newest:
        raise InputError(f"is {version}, and this Kreef reads up to {newest}. Upgrade Kreef.", "format")


def entry_key(table: str, name: str) -> str:
    """The dotted key of an entry of a table. A dot in the entry's own name is escaped."""
    escaped = name.replace(".", "\\.")
    return f"{table}.{escaped}"


def _split_key(key: str) -> tuple[str, str]:
    """A dotted key's first name, and the rest of it."""
    head, *rest = re.split(r"(?<!\\)\.", key, maxsplit=1)
    return head.replace("\\.", "."), "".join(rest)


def read_key(data: Mapping[str, Any], key: str) -> Any:
    """The value at a dotted key, or None."""
    head, part = _split_key(key)
    return read_key(data.get(head) or {}, part) if part else data.get(head)


def write_key(data: Mapping[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A copy of `data` with a dotted key set. None, or a table left empty, removes the key."""
    head, part = _split_key(key)
    if part:
        value = write_key(data.get(head) or {}, part, value) or None
    changed = {**data, head: value}
    if value is None:
        del changed[head]
    return changed
