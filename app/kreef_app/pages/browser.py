"""What the page's script tells the server for a redraw, and what it is told in return."""

from typing import Any

from pydantic import BaseModel, Field, field_validator


class Facts(BaseModel):
    """What was drawn. The browser sends it back with its next state."""

    page: str = ""
    pending: bool = False  # a job is under way, so ask again soon
    revision: int | None = None
    stale: bool = False  # the page still shows an earlier result
    name: str = ""  # of what is open
    own_names: list[str] = Field(default=[], alias="ownNames")  # in which the glossary finds no terms
    cmps: list[str] = []  # the names of those that can be highlighted
    read_only: bool = Field(default=False, alias="readOnly")
    gone: str = ""  # why the link opens nothing, as the kind of its `Fate`
    again: bool = False  # nothing could be drawn, so ask again
    digests: dict[str, str] = {}  # of each region

    def to_data(self) -> dict[str, Any]:
        return self.model_dump(by_alias=True, exclude_unset=True)


class BrowserState(BaseModel):
    token: str  # from the study's link
    page: str = ""
    view: dict[str, str] = {}  # this browser's own choices: see `view.py`
    client: str = ""
    prefix: str = "/"
    font: float = 16  # pixels
    width: float = 1280  # of the window, in pixels
    zone: int = 0  # minutes ahead of UTC
    tick: int | None = None  # counts the browser's requests for a redraw
    drawn: Facts = Facts()

    @field_validator("view", mode="before")
    @classmethod
    def _as_texts(cls, view: dict[str, Any]) -> dict[str, str]:
        return {key: str(value) for key, value in view.items()}
