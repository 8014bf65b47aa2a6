"""A long job that a button starts."""

import json
from dataclasses import replace

from kreef_app.editing.message import ViewChange
from kreef_app.pages.context import Context
from kreef_app.pages.view import Text


class Run:
    """When its button is pressed, the browser keeps the revision, and every key of the view that starts `name.`.

    `then` is the context of that moment, or None before any press. Read the page's view from it to ask for the job.
    """

    def __init__(self, context: Context, name: str) -> None:
        self.name = name
        self._frozen = Text(context.view, f"run.{name}")
        self.then = _thaw(context, name, self._frozen.value)
        self.stamp = self.then.view.get("stamp", "") if self.then else ""  # tells one press from the next

    def finish(self) -> ViewChange:
        return self._frozen.set("")


def _thaw(context: Context, name: str, text: str) -> Context | None:
    try:
        frozen = json.loads(text)
        revision = int(frozen["revision"])
        view = {str(key): str(value) for key, value in frozen["view"].items()}
    except (KeyError, ValueError, TypeError, AttributeError):
        return None
    if not 0 < revision <= context.revision:
        return None
    return replace(context, revision=revision, view=view, purpose=name)
