"""What the browser sends to change something, and what it gets back."""

from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

ViewChange = dict[str, str]  # new texts for keys of one browser's view
_LONGEST = {"client": 64, "request": 100, "file": 200}  # characters that are kept


class Message(BaseModel):
    """One action. Each subclass names its own in `action`, and declares what it takes.

    A page builds a message and puts it in a widget. The browser adds the fields below, and the `text` or `content`
    that the user gave, and sends it.
    """

    model_config = ConfigDict(strict=True, extra="forbid", frozen=True)

    action: str
    client: str = ""  # the browser's tab
    request: str = ""  # the same on every attempt, so that a message sent twice is carried out once
    seen: int = 0  # the revision that the user was looking at
    file: str = ""  # the name of the file that `content` came from

    @field_validator(*_LONGEST)
    @classmethod
    def _shorten(cls, text: str, info: ValidationInfo) -> str:
        return text[: _LONGEST[str(info.field_name)]]

    def to_data(self) -> dict[str, Any]:
        """The action and the fields that were given, as JSON."""
        return {"action": self.action, **self.model_dump(mode="json", exclude_unset=True)}


@dataclass
class Reply:
    revision: int | None = None  # the study's latest, after an edit
    open: str | None = None  # the token of a new study
    page: str | None = None  # at which it opens
    token: str | None = None  # of this study, in place of the one that was used
    view: ViewChange = field(default_factory=dict)
    notice: str | None = None
    undo: Message | None = None  # offered beside the notice

    def to_data(self) -> dict[str, Any]:
        data = {name: value for name, value in vars(self).items() if value}
        if self.undo is not None:
            data["undo"] = self.undo.to_data()
        return data


@dataclass(frozen=True)
class Refusal:
    """The answer to bad input. Nothing was saved."""

    error: str  # for beside a field
    message: str  # for on its own
    conflict: bool  # it was found in the study as a whole, so a change elsewhere may clear it
