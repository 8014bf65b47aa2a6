"""Annual advice: the next TAC from real data, and a check for exceptional circumstances."""

from collections.abc import Iterator
from typing import Any

from kreef.analysis.cautions import procedure_cautions
from kreef.analysis.columns import study_columns, why_no_verdict
from kreef.analysis.keeping import Season, known_last_parts, known_last_tac
from kreef.analysis.real_data import Series, to_stored, years_of
from kreef.analysis.scale import Choice as ScaleChoice
from kreef.analysis.scale import Scaled, ScaleMoved, on_model_scale
from kreef.errors import InputError
from kreef.study.procedure import Procedure
from kreef_app.display.advice_tables import advice_headline, kept_table, observations_table, parts_table, steps_table
from kreef_app.display.formatting import significant, with_unit
from kreef_app.editing.adoption_actions import DropAdvice, KeepAdvice
from kreef_app.editing.advice_actions import SetObservations, SetScale, advice_scale, advice_series
from kreef_app.pages import html
from kreef_app.pages.adoption import adoption_line, today
from kreef_app.pages.choices import ProcedureChoice
from kreef_app.pages.context import Context
from kreef_app.pages.controls import button, control, does, edit_button, fold, link_button, table_input
from kreef_app.pages.displays import grid, row_button
from kreef_app.pages.exceptional import ask_verdict, envelope_card, verdict_card
from kreef_app.pages.first_views import before_advice
from kreef_app.pages.view import Choice, Flag, Number
from kreef_app.pages.widgets import box, card, note

ADOPTED = "adopted"


def _procedure_choice(context: Context) -> tuple[Choice, Procedure]:
    """Once a CMP is adopted, the choice starts afresh on it, and any other is a trial."""
    adoption = context.study.adoption
    if adoption is None:
        context.require_procedures()
        choice = ProcedureChoice(context, "advice.procedure")
        return choice, choice.chosen
    options = {ADOPTED: f"{adoption.procedure.name}, as adopted"}
    options |= {key: f"{procedure.name}, as a trial" for key, procedure in context.procedures.items()}
    trial = Choice(context.view, "advice.trial", "CMP", options)
    return trial, context.procedures.get(trial.value, adoption.procedure)


def _next_season(context: Context, series: Series, procedure: Procedure) -> int:
    """The last that the data allow. A model's own data may reach further than its TACs, and then it is its first."""
    study = context.study
    if not series:
        return study.fishery.start_year
    year = years_of(series)[-1] + procedure.data_lag
    if "advice" not in context.document and known_last_tac(study, year) is None:
        return min(year, study.fishery.start_year)
    return year


class AdviceView:
    def __init__(self, context: Context, series: Series) -> None:
        study = context.study
        fishery = study.fishery
        self.choice, self.procedure = _procedure_choice(context)
        self.is_adopted = self.choice.value == ADOPTED
        next_year = _next_season(context, series, self.procedure)
        self.year = Number(context.view, "advice.year", "Season to advise", next_year)
        year = self.year.value or 0
        season = f".{year:g}" if study.outline.advice else ""  # what was typed for one year must not hide the next's
        self.last_tac = Number(context.view, f"advice.last{season}", "Last TAC", known_last_tac(study, year), "t")
        self.allow_missing = Flag(context.view, "advice.missing", "Allow missing values")
        known_parts = known_last_parts(study, year, self.last_tac.value)
        self.parts = {}
        for name in fishery.carried_parts:
            label = with_unit(fishery.quantities[name].label, "t")
            self.parts[name] = Number(context.view, f"advice.part.{name}{season}", label, known_parts.get(name))

    def last_parts(self) -> dict[str, float]:
        if any(part.unreadable for part in self.parts.values()):
            raise InputError("a part of last season's allocation is not a number.")
        return {name: part.value for name, part in self.parts.items() if part.value is not None}


def _intake(context: Context) -> list[Any]:
    indices = context.study.fishery.monitoring.indices
    names = ", ".join(with_unit(index.name, "t") if index.unit == "t" else index.name for index in indices)
    further = ", ".join(study_columns(context.study))
    return [
        note(f"A column for the year, and one for each index that is read, on the model's scale: {names}."),
        note(f"The formulas also read columns named: {further}." if further else ""),
        table_input(context, "index series", SetObservations()),
        link_button("Template", context.url("observations")),
    ]


def _additions(context: Context) -> list[Any]:
    words = (
        "The year, and a column for each index that has a new value. If older values have changed, replace the data."
    )
    return [note(words), table_input(context, "new years", SetObservations(add=True))]


def _data_card(context: Context, series: Series) -> Any:
    if not series:
        words = "The next TAC, from real data and the same code that was simulated."
        return card("Annual advice", note(words), *_intake(context))
    kept = context.document.get("advice")
    notes = kept["notes"] if kept else [f"These are the model's own observations, up to {years_of(series)[-1]}."]
    read = fold(context, "observations", "What was read", lambda: [grid(observations_table(series))])
    add = fold(context, "additions", "Add new years", lambda: _additions(context))
    replace = fold(context, "intake", "Replace the data", lambda: _intake(context))
    return card("Annual advice", *map(note, notes), box(read, add, replace, kind="folds"))


def _scale_card(context: Context, scaled: Scaled) -> Any:
    """The choice of scale, while the data differ from the model's."""
    if not scaled.differing:
        return None
    labels: dict[ScaleChoice, str] = {"rescale": "Rescale to the model's", "as given": "Use as given"}
    chosen = advice_scale(context.document)
    buttons = []
    for choice, label in labels.items():
        buttons.append(edit_button(context, label, SetScale(choice=choice), pressed=choice == chosen))
    words = (
        f"{'; '.join(scaled.differing)}. Rescale an index that was standardised afresh or is in another unit. "
        "Use it as given only if the CMP's own levels are meant for the new scale."
    )
    return card("The data differ from the model's", note(words), box(*buttons, kind="tabs"))


def _controls(context: Context, view: AdviceView) -> Any:
    fields = [control(view.choice), control(view.year), control(view.last_tac), control(view.allow_missing)]
    allocation = None
    if view.parts:
        parts = box(*map(control, view.parts.values()), kind="fields")
        allocation = fold(context, "parts", "Last season's allocation", lambda: [parts])
    procedure = view.procedure
    cautions = note(" ".join(procedure_cautions(procedure)))
    return card("", box(*fields, kind="controls"), note(procedure.sentence()), cautions, allocation)


def _record_link(context: Context, year: int) -> Any:
    return link_button(f"Record for {year}, to print", context.url(f"advice?year={year}"))


def _keeping(context: Context, view: AdviceView, season: Season, tac: float, finding: str) -> Any:
    """Only the adopted CMP's advice is kept, and not before its verdict on exceptional circumstances is known."""
    if not view.is_adopted:
        return note("This is a trial. Only the advice of an adopted CMP is kept.")
    kept = context.study.advice_for(season.year)
    if kept and (kept.tac, kept.last_tac, kept.data) == (tac, season.last_tac, to_stored(season.series)):
        return box(note(f"Kept on {kept.date}."), _record_link(context, kept.year), kind="controls kept")
    edit = KeepAdvice(
        year=season.year,
        last_tac=season.last_tac,
        last_parts=dict(season.last_parts),
        allow_missing=season.allow_missing,
        tac=tac,
        finding=finding,
        today=today(context),
    )
    label = f"Keep as the advice for {season.year}"
    if kept:
        label = f"Replace the {significant(kept.tac, 5)} t kept for {season.year}"
    keep = button(label, does(edit=edit), "primary", disabled=context.link.read_only or not finding)
    return box(keep, kind="controls")


def _advice(context: Context, view: AdviceView, series: Series, finding: str) -> Any:
    procedure = view.procedure
    year = view.year.value
    last_tac = view.last_tac.value
    if year is None or year % 1 or last_tac is None:
        return note("Enter the season, as a whole year, and the TAC of the season before it.", "empty")
    try:
        scale = advice_scale(context.document)
        season = Season(int(year), series, float(last_tac), view.last_parts(), view.allow_missing.value, scale)
        advice = season.advice(procedure)
    except ScaleMoved:
        return note("No advice until you choose what to do about the scale.", "problem")
    except InputError as error:
        if not series:
            return note("This season's TAC needs the index series. Add them above.")
        return note(f"No advice: {error}", "problem")
    return card(
        "",
        html.P(advice_headline(season.year, advice.tac, last_tac), className="lead big"),
        *(note(text, "caution") for text in advice.notes),
        _keeping(context, view, season, advice.tac, finding),
        grid(parts_table(procedure.fishery, advice.parts)) if advice.parts else None,
        note(procedure.equation(), "listing" if procedure.formula else "note"),
        grid(steps_table(advice.steps)),
        fold(context, "used", "The observations that it used", lambda: [grid(observations_table(advice.used))]),
    )


def _kept_card(context: Context) -> Any:
    years = [kept.year for kept in context.study.outline.advice]
    if not years:
        return None
    deletes = [] if context.link.read_only else [row_button("Delete", DropAdvice(year=year)) for year in years]
    links = box(*(_record_link(context, year) for year in years), kind="controls")
    return card("Advice so far", grid(kept_table(context.study), buttons=deletes), links)


def page(context: Context) -> Iterator[Any]:
    fishery = context.study.fishery
    series = advice_series(context.document, fishery)
    view = AdviceView(context, series)
    yield adoption_line(context)
    yield None if series else before_advice(context, view.procedure)
    yield _data_card(context, series)
    procedure = view.procedure
    scaled = on_model_scale(fishery, series, advice_scale(context.document))
    no_verdict = why_no_verdict(procedure, scaled.series)
    if scaled.unsettled and not no_verdict:
        no_verdict = "Exceptional circumstances are judged once the scale of the data is settled."
    verdict = None if no_verdict else ask_verdict(context, procedure, scaled.series)
    yield note(verdict.finding, "problem") if verdict and verdict.exceptional else None
    yield _scale_card(context, scaled)
    yield _controls(context, view)
    yield _advice(context, view, series, verdict.finding if verdict else no_verdict)
    yield _kept_card(context)
    if no_verdict:
        yield note(no_verdict)
        return
    yield verdict_card(context, verdict)
    if series:
        yield envelope_card(context, procedure, scaled.series)
