"""A guess at the roles of a table's columns, as it is built up."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from kreef.assessment.columns import Role, Roles
from kreef.assessment.headings import Meaning, meanings
from kreef.assessment.sources import Found


@dataclass
class Guess(Roles):
    """`roles` starts with those that the user gave. With `lenient`, as for format 1, some doubts are only warned of."""

    columns: dict[str, Found]
    lenient: bool
    doubts: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.meanings = meanings(self.columns)

    def free(self, *wanted: Meaning) -> list[str]:
        """The columns with one of these meanings that have no role yet."""
        return [name for name, meaning in self.meanings.items() if meaning in wanted and name not in self.roles]

    def give(self, names: Sequence[str], role: Role) -> None:
        self.roles |= dict.fromkeys(names, role)

    def values(self, name: str) -> dict[int, float]:
        return self.columns[name].column.readable


def unused(reason: str) -> Role:
    return Role("unused", reason=reason)
