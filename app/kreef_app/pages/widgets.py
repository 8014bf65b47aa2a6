"""The pieces that lay a page out. Those that take input are in `controls.py`; tables and figures in `displays.py`."""

import re
from collections.abc import Iterable
from typing import Any

from kreef.settings import Setting
from kreef_app.pages import html

Data = dict[str, Any]


class Native:
    """One of Kreef's own Dash components, from a script such as `fields.js` or `plots.js`."""

    def __init__(self, name: str, /, **props: Any) -> None:
        self.name = name
        self.props = {key: value for key, value in props.items() if value not in (None, False, "")}

    def to_plotly_json(self) -> Data:
        return {"namespace": "kreef_components", "type": self.name, "props": self.props}


def _escaped(found: re.Match[str]) -> str:
    character = found.group()
    return "-" if character == " " else f"_{ord(character):x}"


def slug(text: str) -> str:
    """Text as part of an id. Different texts give different slugs."""
    return re.sub(r"[^A-Za-z0-9]", _escaped, text)


def box(*children: Any, kind: str, **rest: Any) -> html.Div:
    """A child that is None keeps its place, so that those after it are not rebuilt when it appears."""
    return html.Div(list(children), className=kind, **rest)


def card(title: str, *children: Any, kind: str = "") -> html.Section:
    return html.Section([html.H2(title) if title else None, *children], className=f"card {kind}".strip())


def note(text: str, kind: str = "note") -> html.P | None:
    return html.P(text, className=kind) if text else None


def by_group(settings: Iterable[Setting]) -> dict[str, list[Setting]]:
    groups: dict[str, list[Setting]] = {}
    for setting in settings:
        groups.setdefault(setting.group, []).append(setting)
    return groups
