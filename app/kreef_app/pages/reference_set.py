"""The assessment's last tab: list values of M, steepness and sigma_r, fit every combination, and save the set."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from kreef.assessment.reference_set import MOST_MEMBERS, Member, members_of
from kreef.engine.checks import Check
from kreef.engine.model import REFERENCE
from kreef.errors import InputError, within
from kreef.settings import read_key
from kreef_app.display.set_tables import set_table
from kreef_app.editing.creation import StartOnModel
from kreef_app.editing.set_actions import SET_FIELDS, SetLevels
from kreef_app.jobs.job import Job
from kreef_app.pages.assessment_jobs import problem_with, with_settings
from kreef_app.pages.assessment_view import AssessmentView
from kreef_app.pages.context import Context
from kreef_app.pages.controls import button, control, does, edit_button, setting_field
from kreef_app.pages.diagnostics import stored_diagnostics
from kreef_app.pages.displays import grid
from kreef_app.pages.model_jobs import again_if_erased
from kreef_app.pages.widgets import box, card, note
from kreef_app.store.document import stock_from, stock_of

ABOUT = (
    f"Kreef fits and checks every combination of the values that you list, up to {MOST_MEMBERS}, and saves them as one "
    "operating model. A combination's weight is the product of its values' weights, however well it fits."
)


def _members(stock: dict[str, Any], variant: str) -> list[Member]:
    """Raises `InputError` unless each can be fitted."""
    members = members_of(stock["settings"], variant)
    for member in members:
        problem = problem_with(stock | {"settings": member.settings}, REFERENCE)
        if problem:
            with within(member.name):
                raise problem
    return members


def _fields(context: Context, problem: InputError | None) -> Any:
    settings = stock_of(context.document)["settings"]
    fields = []
    for key, setting in SET_FIELDS.items():
        error = problem.problem if problem and ".".join(problem.place).startswith(key) else ""
        fields.append(setting_field(context, setting, read_key(settings, key), SetLevels(key=key), error))
    return box(*fields, kind="fields in-pairs")


def _member_job(stock: dict[str, Any], member: Member) -> Job:
    """It does not depend on the weights or the other members, so a changed list refits only what is new."""
    return Job("member", {"stock": with_settings(stock, member.settings), "name": member.name}, "long")


def _ask_set(context: Context, stock: dict[str, Any], members: Sequence[Member], job: Job) -> dict[str, Any] | None:
    """None until every member is fitted. The status bar names any that fails, and no set is made without it."""
    if again_if_erased(context, job).id not in context.services.queue.results.cache:
        fits = context.results([(member.name, _member_job(stock, member)) for member in members])
        if fits is None:
            return None
    return context.result("the reference set", job)


def _results(context: Context, found: dict[str, Any], member: Member) -> Iterator[Any]:
    stock = stock_from(stock_of(context.document) | {"settings": member.settings}, REFERENCE)
    summary = found["summary"]
    checks = [Check.model_validate(data) for data in found["checks"]]
    save = edit_button(context, "Save the set and compare CMPs", StartOnModel(fishery=found["fishery"]), "primary")
    yield card(
        "The members, as posterior medians with 90% intervals",
        *(note(text, "caution") for text in summary["warnings"]),
        grid(set_table(summary, checks, stock.series.catch_unit or "t")),
        *map(note, summary["caveats"]),
        box(save, kind="controls"),
    )
    yield stored_diagnostics(context, checks, footnote=f"{stock.specification.name}: {stock.standing}.")


def set_tab(context: Context, view: AssessmentView) -> Iterator[Any]:
    stock = stock_of(context.document)
    variant = view.variant.value
    members: list[Member] = []
    problem = None
    try:
        members = _members(stock, variant)
    except InputError as error:
        problem = error
    arguments = {"stock": with_settings(stock, {}), "members": [asdict(member) for member in members]}
    job = Job("set", arguments | {"variant": variant}, "long")
    ask = does(view=view.set_asked.set(job.id) | context.jobs_view.cancelled.set(""))
    label = f"Fit {len(members)} combinations" if len(members) > 1 else "Fit the set"
    yield card(
        "A reference set",
        note(ABOUT),
        box(control(view.variant), kind="controls") if len(view.variant.options) > 1 else None,
        _fields(context, problem),
        note(str(problem), "problem") if problem else None,
        box(button(label, ask, "primary", disabled=not members), kind="controls"),
    )
    is_wanted = job.id == view.set_asked.value or job.id in context.services.queue.results.cache
    fitting = context.working_on("reference set")
    if members and is_wanted:
        found = _ask_set(fitting, stock, members, job)
        if found:
            yield from _results(context, found, members[0])
