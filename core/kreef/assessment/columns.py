"""A stock file's `[columns]`: which column of the group's tables is what."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Field

from kreef import capacity
from kreef.errors import InputError
from kreef.settings import Note, Settings

Kind = Literal["catch", "index", "cv", "se", "log_se", "tac", "unused"]
ERRORS: dict[Kind, str] = {"cv": "CV of {}", "se": "SE of {}", "log_se": "SE of ln({})"}
ROLE_KEYS = ("catch", "indices", *ERRORS, "tac")


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _as_texts(value: Any) -> Any:
    """One name or several. A whole number serves for its digits, as in `fleet = 2`."""
    return [str(each) if type(each) is int else each for each in _listed(value)]


def _as_codes(value: Any) -> Any:
    for code in _listed(value):
        if type(code) not in (int, float, str):
            raise InputError(f'must list numbers or texts, such as [-999, "n.d."], not {code!r}.')
    return _listed(value)


Names = Annotated[list[Note], BeforeValidator(_as_texts), Field(max_length=capacity.TABLE_COLUMNS)]


class Columns(Settings):
    """What is left out is guessed. Once `catch` and `indices` are both given, no column is used unless it is named."""

    sheet: Names = []
    year: Note = ""
    rows: dict[Note, Names] = {}  # of a long table: the labels to keep, by the heading over them
    catch: Names | None = None  # summed
    indices: Names | None = None
    cv: dict[Note, Note] = {}  # by index: the column of its CV,
    se: dict[Note, Note] = {}  # or of its standard error,
    log_se: dict[Note, Note] = {}  # or of the standard error of its logarithm
    tac: Note = ""
    units: dict[Note, Note] = {}  # by column, in place of what its heading says
    missing: Annotated[list[float | str], BeforeValidator(_as_codes)] = []  # codes that mean no value
    real: list[float] = []  # values that look like such codes and are not

    @property
    def is_complete(self) -> bool:
        return self.catch is not None and self.indices is not None

    def to_data(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True)

    def lines(self) -> str:
        """As a stock file writes it."""
        return "\n".join(["[columns]", *(f"{key} = {_toml(value)}" for key, value in self.to_data().items())])


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value, ensure_ascii=False)


@dataclass(frozen=True)
class Role:
    kind: Kind
    index: str = ""  # the column of which this is the CV or SE
    reason: str = ""  # why it is not used

    @property
    def words(self) -> str:
        if self.kind in ERRORS:
            return ERRORS[self.kind].format(self.index)
        return {"tac": "TAC", "unused": "not used"}.get(self.kind, self.kind)


@dataclass
class Roles:
    roles: dict[str, Role]  # by the column's name

    def having(self, kind: Kind) -> list[str]:
        return [name for name, role in self.roles.items() if role.kind == kind]


class Use(NamedTuple):
    column: str
    role: Role
    unit: str

    def to_data(self) -> dict[str, str]:
        return {"column": self.column, "role": self.role.kind, "of": self.role.index, "unit": self.unit}


def uses_in_words(uses: Sequence[Use]) -> str:
    """One sentence that says what was used as what."""
    by_role: dict[str, dict[str, list[str]]] = {"catch": {}, "index": {}}  # and then by unit or reason
    for use in sorted(uses, key=lambda use: use.role.kind == "unused"):
        detail = use.unit
        if use.role.kind == "unused":
            detail = use.role.reason
        elif use.role.kind in ("catch", "tac") and not use.unit:
            detail = "no unit stated, taken as t"
        by_role.setdefault(use.role.words, {}).setdefault(detail, []).append(use.column)
    parts = []
    for role, by_detail in by_role.items():
        joint = " + " if role == "catch" else ", "
        groups = [joint.join(names) + (f" ({detail})" if detail else "") for detail, names in by_detail.items()]
        parts.append(f"{role[0].upper()}{role[1:]}: {joint.join(groups) or 'none'}.")
    return f"Columns as read. {' '.join(parts)}"[: capacity.NOTE_LENGTH]


def with_roles(columns: Columns, roles: Mapping[str, Role]) -> Columns:
    """`columns` with every role spelt out. A CV or SE lapses with its index."""
    having = Roles(dict(roles)).having
    indices = having("index")
    spelt: dict[str, Any] = {"catch": having("catch"), "indices": indices, "tac": next(iter(having("tac")), "")}
    for kind in ERRORS:
        spelt[kind] = {roles[name].index: name for name in having(kind) if roles[name].index in indices}
    return columns.model_copy(update=spelt)


def quoted(names: list[str]) -> str:
    """Names for a message, as 'a', 'b' and 'c'."""
    shown = [f"'{name}'" for name in names[:12]]
    if len(names) > len(shown):
        shown.append(f"{len(names) - len(shown)} more")
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} and {shown[-1]}"
