"""Every action that the browser may ask for, and the one check of its message."""

import operator
from functools import reduce
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from kreef_app.editing import (  # noqa: F401  they declare actions
    adoption_actions,
    advice_actions,
    column_actions,
    creation,
    data_actions,
    entry_actions,
    field_actions,
    formula_actions,
    import_actions,
    objective_actions,
    owner_actions,
    set_actions,
    tuning_actions,
)
from kreef_app.editing.edit import Change
from kreef_app.editing.message import Message

ACTIONS = [
    *Change.__subclasses__(),
    *creation.Creation.__subclasses__(),
    *owner_actions.OwnerAction.__subclasses__(),
    import_actions.KeepFiles,
]
FROM_THE_USER = ("text", "content")  # a page leaves these out, and the browser must add them

_ANY_ACTION: Any = reduce(operator.or_, ACTIONS)
_READER: TypeAdapter[Message] = TypeAdapter(Annotated[_ANY_ACTION, Field(discriminator="action")])


def parse_message(data: dict[str, Any]) -> Message:
    """Raises `ValueError` unless the data have the form of one action."""
    message = _READER.validate_python(data)
    for name in FROM_THE_USER:
        if name in type(message).model_fields and name not in data:
            raise ValueError(f"The action '{message.action}' needs its {name}.")
    return message
