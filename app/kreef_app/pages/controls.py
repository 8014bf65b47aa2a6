"""The pieces that take input. Each says what it does in plain data, and the page's script carries that out."""

import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from kreef.settings import Setting
from kreef_app.editing import view_keys
from kreef_app.editing.message import Message, ViewChange
from kreef_app.editing.values import to_text
from kreef_app.pages import html
from kreef_app.pages.context import Context
from kreef_app.pages.runs import Run
from kreef_app.pages.view import Choice, Flag, Number, Text, Ticks
from kreef_app.pages.widgets import Data, Native, box, slug

TABLE_FILES = ".csv,.tsv,.txt,.xlsx"
FIELD_KINDS = {"flag": "check", "choice": "select", "by_year": "lines", "number": "number", "integer": "number"}


def does(
    *,
    edit: Message | None = None,
    typed: Mapping[str, Text] | None = None,
    view: ViewChange | None = None,
    run: Run | None = None,
    download: str = "",
    image: str = "",
    to_top: bool = False,
) -> Data:
    """What a press does.

    `edit` goes to the server, with each of its fields in `typed` set to what that field of the view holds by then.
    `view` changes this browser's own choices. `run` starts a long job. `download` fetches an address. `image` saves
    the figure round the button in that format. `to_top` scrolls the page back up.
    """
    data: Data = {"view": view, "download": download, "image": image, "toTop": to_top}
    if edit:
        data["edit"] = edit.to_data()
        for name, field in (typed or {}).items():
            data["edit"][name] = {"view": field.key}
    if run:
        data["run"] = run.name
    return {name: value for name, value in data.items() if value}


def button(
    label: Any,
    action: Data,
    kind: str = "",
    *,
    title: str = "",
    disabled: bool = False,
    pressed: bool | None = None,
    expanded: bool | None = None,
) -> html.Button:
    """`action` comes from `does`. `title` names an icon's button."""
    attributes: Data = {"data-does": json.dumps(action)}
    if pressed is not None:
        attributes["aria-pressed"] = json.dumps(pressed)
    if expanded is not None:
        attributes["aria-expanded"] = json.dumps(expanded)
    if title:
        attributes["aria-label"] = title
        attributes["title"] = title
    return html.Button(label, className=kind, disabled=disabled, **attributes)


def edit_button(
    context: Context, label: str, edit: Message, kind: str = "", title: str = "", pressed: bool | None = None
) -> html.Button:
    return button(label, does(edit=edit), kind, title=title, disabled=context.link.read_only, pressed=pressed)


def opener(open_entry: Text, entry_id: str, name: str, subtitle: str) -> html.Button:
    """Opens or shuts the editor of one entry of a list."""
    is_open = open_entry.value == entry_id
    change = open_entry.set("" if is_open else entry_id)
    return button([html.Strong(name), html.Small(subtitle)], does(view=change), "opener", expanded=is_open)


def link_button(label: str, url: str) -> html.A:
    return html.A(label, href=url, className="button download", download="")


def effect(name: str, action: Data) -> Native:
    """Does its thing once, when it first appears."""
    return Native("Effect", id=f"effect-{slug(name)}", does=action)


def upload(label: str, edit: Message, accept: str, disabled: bool = False) -> Native:
    """The browser adds the file to the edit, as its `content`."""
    return Native(
        "Upload", id=f"upload-{slug(label)}", label=label, edit=edit.to_data(), accept=accept, disabled=disabled
    )


def table_input(context: Context, name: str, edit: Message) -> html.Div:
    """A file, or pasted text, for the one reader of tables."""
    disabled = context.link.read_only
    file = upload(f"Upload the {name}", edit, TABLE_FILES, disabled)
    label = f"Or paste the {name} here"
    paste = Native("Paste", id=f"paste-{slug(name)}", label=label, edit=edit.to_data(), disabled=disabled)
    return box(file, paste, kind="table-input")


def setting_field(
    context: Context, setting: Setting, value: Any, edit: Message, error: str = "", kind: str = ""
) -> Native:
    """A field of the shared study. The browser adds what is typed to the edit, as its `text`."""
    kind = kind or FIELD_KINDS.get(setting.kind, "text")
    placeholder = to_text(setting, setting.default)
    if kind == "lines" and not placeholder:
        placeholder = "year: value"
    data = edit.to_data()
    return Native(
        "Field",
        id="-".join(slug(part) for name, part in data.items() if name != "action"),
        kind=kind,
        label=setting.label,
        help=setting.help,
        unit=setting.unit,
        value=to_text(setting, setting.default if value is None else value),
        placeholder=placeholder,
        options=list(setting.choices.items()) or None,
        assumed=setting.assumed,
        error=error,
        edit=data,
        disabled=context.link.read_only,
    )


def control(field: Text | Choice | Flag | Number, help: str = "") -> Native:
    """A field of this browser's view."""
    props: Data
    match field:
        case Choice():
            props = {"kind": "select", "value": field.value, "options": list(field.options.items())}
        case Text():
            props = {"kind": "text", "value": field.value}
        case Flag():
            props = {"kind": "check", "value": json.dumps(field.value)}
        case Number():
            props = {"kind": "number", "value": field.text, "unit": field.unit, "placeholder": field.default_text}
            if field.unreadable:
                props["error"] = field.problem
    return Native("Field", id=f"view-{slug(field.key)}", label=field.label, help=help, view=field.key, **props)


def tick_boxes(ticks: Ticks) -> html.Div:
    return box(*map(control, ticks.flags.values()), kind="checks")


def fold(
    context: Context, key: str, title: str, content: Callable[[], Iterable[Any]], usually_open: bool = False
) -> html.Div:
    """A section that opens. `content` is called only when it is open, which keeps redraws small."""
    is_open = Flag(context.view, view_keys.fold_state(key), default=usually_open)
    toggle = button(title, does(view=is_open.toggle()), "fold-title", expanded=is_open.value)
    inside = box(*content(), kind="fold-content") if is_open.value else None
    return box(toggle, inside, kind="fold", id=f"fold-{slug(key)}")
