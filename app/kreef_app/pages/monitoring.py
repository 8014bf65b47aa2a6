"""The part of the Model page on monitoring: each index's schedule, the data lag and the starting TAC."""

from typing import Any

from kreef.analysis.cautions import monitoring_cautions
from kreef.rules.evidence import Index
from kreef.settings import read_key
from kreef_app.display.monitoring_tables import schedule_table, timing
from kreef_app.editing.field_actions import SetField
from kreef_app.editing.fields import index_plan_fields, monitoring_fields
from kreef_app.pages import html
from kreef_app.pages.context import Context
from kreef_app.pages.controls import fold, setting_field
from kreef_app.pages.displays import grid
from kreef_app.pages.widgets import box, card, note

HOW = (
    "The simulation follows these schedules, and advice asks only for the values that are due. A change applies to "
    "every CMP of this study. A CMP can set its own data lag and weights."
)


def monitoring_card(context: Context) -> Any:
    fishery = context.study.fishery
    given = context.study.outline.monitoring.model_dump()
    settings = monitoring_fields(context.study)

    def field(key: str) -> Any:
        return setting_field(context, settings[key], read_key(given, key), SetField(kind="monitoring", key=key))

    def index_fields(index: Index) -> Any:
        keys = index_plan_fields(index, fishery.start_year)
        return box(html.Strong(index.name), box(*map(field, keys), kind="fields"), kind="stack")

    def editor() -> list[Any]:
        return [box(field("start_tac"), kind="fields"), *map(index_fields, fishery.monitoring.indices)]

    return card(
        "Monitoring",
        *(note(text, "caution") for text in monitoring_cautions(fishery)),
        note(f"{timing(fishery)} {HOW}"),
        grid(schedule_table(fishery)),
        fold(context, "model.monitoring", "Change the schedules or the starting TAC", editor),
    )
